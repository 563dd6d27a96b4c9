"""Threads, forks and signals."""

import io
import itertools
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import hcz
from samples import LINES, TEXT, TREE

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")


def exit_codes(work, count):
    forks = [multiprocessing.get_context("fork").Process(target=work) for _ in range(count)]
    for child in forks:
        child.start()
    for child in forks:
        child.join(120)
        child.kill()
    return [child.exitcode for child in forks]


@pytest.mark.parametrize("opened", [str, io.FileIO, lambda path: io.BytesIO(path.read_bytes())])
def test_threads_and_forks_share_a_pack(pack_path, book, opened):
    pack = hcz.Pack(opened(pack_path))
    lines = pack.lines("a/log.txt")

    def work(_=None):
        for number in range(0, 99_000, 97):
            assert lines[number % len(LINES)] == LINES[number % len(LINES)]
        assert len(list(pack.search("gauge", threads=2))) == len(LINES)
        assert book.decompress_many(book.compress_many(LINES, threads=2), threads=2) == LINES
        assert hcz.decompress(hcz.compress(LINES[0], book), book) == LINES[0]

    work()
    with ThreadPoolExecutor(2) as pool:
        busy = pool.map(work, range(4))
        assert exit_codes(work, 3) == [0, 0, 0]
        list(busy)


def test_a_forked_child_leaves_the_parents_writers_alone(pack_path):
    with hcz.PackWriter(pack_path, append=True) as writer, hcz.open("x.hcz", "w") as file:
        writer.add("new", TEXT)
        file.write(b"once")
        before = pack_path.read_bytes()
        assert exit_codes(lambda: (writer.discard(), file.close()), 1) == [0]
        assert pack_path.read_bytes() == before
    assert hcz.Pack(pack_path).read("new") == TEXT
    assert hcz.decompress(Path("x.hcz").read_bytes()) == b"once"


def test_sigterm_still_ends_a_forked_child_after_a_file_was_replaced(pack_path):
    hcz.PackWriter(pack_path, overwrite=True).close()
    assert exit_codes(lambda: signal.raise_signal(signal.SIGTERM), 1) == [-signal.SIGTERM]


def interrupt(call):
    """`call` ends only by a signal, which another thread can send only if the GIL is released."""
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            call()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


def test_ctrl_c_ends_endless_input(book):
    interrupt(lambda: hcz.train(itertools.repeat(TEXT)))
    interrupt(lambda: book.compress_many(itertools.repeat(TEXT)))
    interrupt(lambda: book.decompress_many(itertools.repeat(hcz.compress(b""))))


def test_ctrl_c_ends_an_endless_member_and_leaves_no_pack(book):
    def write():
        with hcz.PackWriter("x.hcp", codebook=book) as writer, open("/dev/zero", "rb") as zeros:
            writer.add("endless", zeros)

    interrupt(write)
    assert os.listdir() == []


def test_ctrl_c_ends_the_wait_for_another_writer(pack_path):
    Path("more").write_text("more")
    with hcz.PackWriter(pack_path, append=True):
        interrupt(lambda: hcz.pack("more", pack_path, append=True))
        interrupt(lambda: hcz.PackWriter(pack_path, append=True))
    hcz.PackWriter(pack_path, append=True).close()
    assert hcz.Pack(pack_path).names() == sorted(TREE)
