"""Codebooks, and texts in memory."""

import array
import io
import os
import pickle
from pathlib import Path

import pytest

import hcz
from samples import LINES, TEXT, flipped, log_lines


@pytest.mark.parametrize("text", [b"", b"x", TEXT, os.urandom(70_000), bytes(9 << 20)], ids=len)
def test_round_trip(book, text):
    assert hcz.decompress(hcz.compress(text)) == text
    assert hcz.decompress(hcz.compress(text, book, threads=2), book, threads=2) == text


def test_the_codebook_and_best_make_it_smaller(book):
    assert len(hcz.compress(LINES[0], book)) < len(hcz.compress(LINES[0]))
    for text in TEXT[:50_000], TEXT:
        assert len(hcz.compress(text, book, best=True)) < len(hcz.compress(text, book))


def test_any_bytes_like_input(book):
    strided = memoryview(TEXT)[::2]
    for data in bytearray(TEXT), memoryview(TEXT)[5:], strided, array.array("i", range(99)):
        assert hcz.decompress(bytearray(hcz.compress(data, book)), book) == bytes(data)


@pytest.mark.parametrize("wrong", ["text", 5, None, [1, 2]])
def test_other_input_is_a_type_error(wrong):
    for call in hcz.compress, hcz.decompress, hcz.Codebook:
        with pytest.raises(TypeError, match="bytes-like"):
            call(wrong)


@pytest.mark.parametrize("size", [1000, 5 << 20])
def test_the_limit_is_exact(size):
    packed = hcz.compress(bytes(size))
    assert len(hcz.decompress(packed, limit=size)) == size
    with pytest.raises(hcz.OverLimitError, match=str(size - 1)):
        hcz.decompress(packed, limit=size - 1)


def test_each_fault_has_its_class(book):
    packed = hcz.compress(TEXT, book)
    for data, kind in [
        (b"plain text", hcz.NotCompressedError),
        (packed[:-3], hcz.CutShortError),
        (flipped(packed, len(packed) // 2), hcz.DamagedError),
    ]:
        with pytest.raises(kind):
            hcz.decompress(data, book)
    with pytest.raises(hcz.NotACodebookError):
        hcz.Codebook(packed)
    with pytest.raises(hcz.NothingToTrainOnError):
        hcz.train([])
    with pytest.raises(ValueError, match="threads"):
        hcz.compress(b"", threads=0)
    with pytest.raises(ValueError, match="limit"):
        hcz.decompress(packed, book, -1)


def test_a_wrong_codebook_is_named_even_after_pickling(book):
    other = hcz.train(["something else"])
    with pytest.raises(hcz.WrongCodebookError) as raised:
        hcz.decompress(hcz.compress(TEXT, book), other)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.needed, error.given) == (book.id, other.id)
    assert str(error).startswith(f"needs codebook {book.id}, not {other.id}; ")


def test_every_exception_pickles():
    kinds = [getattr(hcz, name) for name in hcz.__all__ if name.endswith("Error")]
    assert len(kinds) > 10
    for kind in set(kinds) - {hcz.WrongCodebookError}:
        error = pickle.loads(pickle.dumps(kind("why")))
        assert (type(error), str(error), isinstance(error, hcz.Error)) == (kind, "why", True)


def test_training_takes_any_texts_at_any_thread_count(book):
    texts = (line.decode() for line in log_lines(3000, seed=1))
    assert hcz.train(texts, threads=1) == book
    with pytest.raises(TypeError, match="put it in a list"):
        hcz.train("one text")


def test_a_codebook_is_saved_loaded_and_pickled(book):
    book.save("book")
    copies = [hcz.Codebook.load(source) for source in ("book", io.BytesIO(bytes(book)))]
    assert {*copies, pickle.loads(pickle.dumps(book))} == {book}
    with pytest.raises(FileNotFoundError) as raised:
        hcz.Codebook.load(Path("absent"))
    assert raised.value.filename == "absent"


def test_saving_destroys_nothing(book):
    Path("notes").write_text("mine")
    with pytest.raises(FileExistsError, match="overwrite"):
        book.save("notes")
    book.save("notes", overwrite=True)
    with pytest.warns(UserWarning, match="old codebook is kept"):
        hcz.train(["something else"]).save("notes")
    assert hcz.Codebook.load(f"notes.{book.id}") == book
