"""`compress_many` and `decompress_many`, with lists and with Arrow."""

import pyarrow as pa
import pytest

import hcz
from samples import LINES, TEXT, flipped

# Several slices' worth, with an empty and a long record.
RECORDS = [b"", TEXT, b"\xff\0", *LINES * 12]


@pytest.mark.parametrize("bare", [False, True])
def test_lists_round_trip_at_any_thread_count(book, bare):
    packed = book.compress_many(iter(RECORDS), bare)
    assert packed == book.compress_many(RECORDS, bare, threads=3)
    assert book.decompress_many(packed, bare) == RECORDS
    assert book.decompress_many(map(memoryview, packed), bare, threads=3) == RECORDS
    assert book.compress_many([], bare) == []


def test_a_record_is_what_compress_gives_and_a_bare_one_is_shorter(book):
    [framed], [bare] = book.compress_many(["Weißer Steg"]), book.compress_many([LINES[0]], True)
    assert framed == hcz.compress("Weißer Steg".encode(), book)
    assert len(bare) + 10 < len(hcz.compress(LINES[0], book))


@pytest.mark.parametrize("container", [list, pa.array])
def test_an_error_names_its_record(book, container):
    packed = book.compress_many(RECORDS)
    with pytest.raises(hcz.OverLimitError, match="^record 1: "):
        book.decompress_many(container(packed), limit=1000)
    packed[50_000] = flipped(packed[50_000], -2)
    if container is not list:
        packed[49_990] = None
    with pytest.raises(hcz.DamagedError, match="^record 50000: "):
        book.decompress_many(container(packed))


@pytest.mark.parametrize("wrong", [b"one", "one", [None], [5], 5, pa.array([1])], ids=repr)
def test_what_is_no_list_of_texts_is_a_type_error(book, wrong):
    for call in book.compress_many, book.decompress_many:
        with pytest.raises(TypeError):
            call(wrong)


@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize(
    "kind", ["binary", "large_binary", "binary_view", "string", "large_string", "string_view"]
)
def test_a_slice_of_an_arrow_array_keeps_its_nulls(book, kind, bare):
    texts = [None if index % 7 == 0 else line for index, line in enumerate([b"", b"", *LINES * 7])]
    packed = book.compress_many(pa.array(texts, kind)[1:], bare)
    packed.validate(full=True)
    assert packed.type == (pa.large_binary() if "large" in kind else pa.binary())
    assert packed.drop_null().to_pylist() == book.compress_many(
        [text for text in texts[1:] if text is not None], bare
    )
    assert book.decompress_many(packed[3:], bare).to_pylist() == texts[4:]


@pytest.mark.parametrize("texts", [[], [None, None], [b""]])
def test_arrow_arrays_without_text(book, texts):
    assert book.decompress_many(book.compress_many(pa.array(texts))).to_pylist() == texts


def test_chunks_and_dictionaries(book):
    chunked = pa.chunked_array([LINES[:5], [], [None, LINES[5]]], pa.binary())
    assert book.decompress_many(book.compress_many(chunked)).equals(chunked)
    repeated = pa.array([b"a", None, b"a"])
    assert book.compress_many(repeated.dictionary_encode()) == book.compress_many(repeated)
    assert hcz.train(chunked) == hcz.train(LINES[:6])


@pytest.mark.parametrize("method", ["__arrow_c_array__", "__arrow_c_stream__"])
def test_any_exporter_of_the_capsule_interface(book, method):
    texts = [b"one", None]
    source = pa.array(texts) if "array" in method else pa.chunked_array([texts])
    foreign = type("Foreign", (), {method: staticmethod(getattr(source, method))})()
    packed = book.compress_many(foreign)
    assert hasattr(packed, method)
    assert book.decompress_many(packed).to_pylist() == texts
