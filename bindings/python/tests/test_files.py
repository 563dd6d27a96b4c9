"""`hcz.open`."""

import io
import os
from pathlib import Path

import pytest

import hcz
from samples import LINES, TEXT, Metered, flipped


def test_text_is_written_appended_and_read(book):
    with hcz.open("x.hcz", "wt", book) as file:
        print("Weißer Steg", file=file)
    with hcz.open(Path("x.hcz"), "at") as file:
        file.writelines(["two\n", "three"])
    with hcz.open(b"x.hcz", "rt", codebook=book) as file:
        assert list(file) == ["Weißer Steg\n", "two\n", "three"]
    with pytest.raises(FileExistsError):
        hcz.open("x.hcz", "x")


def test_small_and_large_writes_give_the_bytes_of_compress(book):
    out, text = io.BytesIO(), TEXT * 13
    with hcz.open(out, "wb", book) as file:
        assert file.write(text[:7]) == 7
        file.write(b"")
        file.write(memoryview(text)[7:])
        assert file.tell() == len(text)
    assert out.getvalue() == hcz.compress(text, book)


def test_a_flush_makes_all_so_far_readable(book):
    with hcz.open("x.hcz", "w", book) as file:
        file.write(b"so far\n")
        file.flush()
        with hcz.open("x.hcz", "r", book) as reader:
            assert reader.readline() == b"so far\n"
            with pytest.raises(hcz.CutShortError, match="^x.hcz: "):
                reader.read()


def test_a_seek_reads_little(book):
    text = TEXT * 40
    source = Metered(hcz.compress(text, book))
    with hcz.open(source, codebook=book) as file:
        assert file.seek(-10, os.SEEK_END) == len(text) - 10
        assert file.read() == text[-10:]
        assert source.count < len(source.getvalue()) / 2
        file.seek(3_000_000)
        assert (file.read(5), file.tell()) == (text[3_000_000:3_000_005], 3_000_005)
        with pytest.raises(ValueError):
            file.seek(-1)
    assert not source.closed


def test_a_pipe_is_read_without_seeking(book):
    reading, writing = os.pipe()
    with open(writing, "wb") as out, hcz.open(out, "w", book) as file:
        file.write(LINES[0])
    with open(reading, "rb") as pipe, hcz.open(pipe, "r", book) as file:
        assert (file.seekable(), file.read()) == (False, LINES[0])


def test_damage_and_the_limit_are_errors(book):
    packed = hcz.compress(TEXT, book)
    with pytest.raises(hcz.DamagedError):
        hcz.open(io.BytesIO(flipped(packed, 500)), "r", book).read()
    with pytest.raises(hcz.OverLimitError):
        hcz.open(io.BytesIO(packed), "r", book, limit=99).read()
    with pytest.raises(hcz.WrongCodebookError):
        hcz.open(io.BytesIO(packed)).read()


def test_a_file_objects_own_exception_comes_through():
    class Broken:
        def read(self, _):
            raise ZeroDivisionError

        write = read

    with pytest.raises(ZeroDivisionError):
        hcz.open(Broken()).read()
    file = hcz.open(Broken(), "w")
    with pytest.raises(ZeroDivisionError):
        file.close()
    assert file.closed


@pytest.mark.parametrize("kind", ["file", "pack"])
def test_an_output_that_would_block_is_an_error_and_no_silent_loss(kind):
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    noise = os.urandom(2 << 20)
    with open(reading), open(writing, "wb", buffering=0) as out, pytest.raises(BlockingIOError):
        if kind == "file":
            with hcz.open(out, "w") as file:
                file.write(noise)
        else:
            with hcz.PackWriter(out) as writer:
                writer.add("noise", noise)


@pytest.mark.parametrize("call", [hcz.open, hcz.Pack, hcz.PackWriter, hcz.Codebook.load])
def test_a_text_file_object_is_refused_at_once(call):
    with pytest.raises(TypeError, match="binary file object"):
        call(io.StringIO())


@pytest.mark.parametrize(
    "options",
    [{"mode": "wbt"}, {"mode": "w+"}, {"mode": ""}, {"mode": "w", "encoding": "ascii"}]
    + [{"mode": "wt", "encoding": "no such"}, {"mode": "w", "codebook": "a path"}],
)
def test_wrong_options_spare_the_file(options):
    Path("x.hcz").write_text("old")
    with pytest.raises((ValueError, LookupError, TypeError)):
        hcz.open("x.hcz", **options)
    assert Path("x.hcz").read_text() == "old"


def test_a_closed_file_refuses_work():
    with hcz.open("x.hcz", "w") as writer:
        pass
    with hcz.open("x.hcz") as reader:
        assert reader.read() == b""
    writer.close()
    for call in reader.read, writer.flush, lambda: writer.write(b"x"):
        with pytest.raises(ValueError, match="closed"):
            call()
