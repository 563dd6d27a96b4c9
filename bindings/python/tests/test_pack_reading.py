"""`hcz.Pack`, and fsspec on top of it."""

import gzip
import io
import os
import pickle
from pathlib import Path

import fsspec
import pandas
import pytest

import hcz
from samples import LINES, TEXT, TREE, Metered, flipped


def test_members_are_listed_and_read(pack):
    assert {name: pack.read(name) for name in pack.names()} == TREE
    assert pack.read(b"b/caf\xe9") == TREE["b/caf\udce9"]
    assert pack.member("a/log.txt") == ("a/log.txt", "file", len(TEXT), None, None, None)
    assert ("a/empty" in pack, "absent" in pack, 5 in pack) == (True, False, False)
    for call in pack.read, pack.open, pack.lines:
        with pytest.raises(KeyError, match="^x.hcp: has no member absent"):
            call("absent")


def test_a_long_member_is_read(book):
    with hcz.PackWriter("x.hcp", codebook=book) as out:
        out.add("long", TEXT * 30)
    assert hcz.Pack("x.hcp").read("long") == TEXT * 30


def test_an_open_member_seeks_and_outlives_its_pack(pack):
    with pack.open("a/log.txt") as file, pack.open("a/log.txt", "rt") as text:
        pack.close()
        file.seek(-9, os.SEEK_END)
        assert file.read() == TEXT[-9:]
        assert text.read() == TEXT.decode()
    with pytest.raises(ValueError, match="closed"):
        pack.names()


def test_lines_are_a_sequence(pack):
    lines = pack.lines("a/log.txt")
    assert (len(lines), list(lines)) == (len(LINES), LINES)
    slices = [slice(7, 900), slice(-3, None), slice(9, 2), slice(None, None, -999)]
    for index in [0, 2500, -1, -len(LINES), slice(4990, 10**30), *slices]:
        assert lines[index] == LINES[index]
    for index in len(LINES), -len(LINES) - 1, 10**30:
        with pytest.raises(IndexError):
            lines[index]
    odd = pack.lines("b/caf\udce9")
    assert (list(odd), odd[:2], odd[1:2]) == ([odd[0], b"", b"no end"], [odd[0], b""], [b""])
    assert (odd[0], list(pack.lines("a/empty"))) == (b"not \xff UTF-8\r", [])


def test_search(pack):
    assert list(pack.search("^2500 ")) == [("a/log.txt", 2501, LINES[2500])]
    assert [found.name for found in pack.search(b"\xff utf", ignore_case=True)] == ["b/caf\udce9"]
    assert [found.line for found in pack.search('{"n": 2', fixed=True)] == [2]
    assert list(pack.search("gaug", whole_words=True)) == []
    with pytest.raises(hcz.BadPatternError):
        pack.search("(")


def test_a_file_object_is_read_by_ranges(pack_path):
    file = Metered(pack_path.read_bytes())
    lines = hcz.Pack(file).lines("a/log.txt")
    before = file.count
    assert lines[2500] == LINES[2500]
    assert 0 < file.count - before < 2048
    assert file.count < len(file.getvalue()) / 2
    assert list(hcz.Pack(file).search("gauge", threads=3))[-1].text == LINES[-1]


def test_a_file_object_whose_descriptor_has_other_bytes(pack_path):
    Path("x.gz").write_bytes(gzip.compress(pack_path.read_bytes()))
    with gzip.open("x.gz") as file:
        assert hcz.Pack(file).read("a/log.txt") == TEXT


def test_a_pickle_shows_the_pack_as_it_was(pack, pack_path):
    with pack_path.open("rb") as file:
        packs = [pack, hcz.Pack(file), hcz.Pack(io.BytesIO(pack_path.read_bytes()))]
        pickled = pickle.dumps([(one, one.lines("a/log.txt")) for one in packs])
    with hcz.PackWriter(pack_path, append=True) as out:
        out.add("a/log.txt", "newer")
    os.chdir("..")
    for copy, lines in pickle.loads(pickled):
        assert (copy.read("a/log.txt"), lines[-1]) == (TEXT, LINES[-1])


def test_a_pickle_of_a_replaced_pack_is_an_error(pack):
    pickled = pickle.dumps(pack)
    with hcz.PackWriter("x.hcp", overwrite=True) as out:
        out.add("a/log.txt", "newer")
    with pytest.raises(hcz.DamagedError, match="replaced"):
        pickle.loads(pickled)


def test_what_is_no_pack(pack_path):
    Path("cut").write_bytes(pack_path.read_bytes()[:-1])
    Path("text").write_bytes(TEXT)
    for source, kind in [
        ("cut", hcz.DamagedError),
        ("text", hcz.NotAPackError),
        (io.BytesIO(), hcz.NotAPackError),
        ("absent", FileNotFoundError),
        (".", IsADirectoryError),
        (io.StringIO("x" * 99), TypeError),
        (5, TypeError),
    ]:
        with pytest.raises(kind):
            hcz.Pack(source)


def test_damage_costs_only_its_member(pack_path):
    data = pack_path.read_bytes()
    hcz.Pack(pack_path).verify()
    pack = hcz.Pack(io.BytesIO(flipped(data, len(data) // 2)))
    with pytest.raises(hcz.DamagedError, match="a/log.txt"):
        pack.read("a/log.txt")
    with pytest.raises(hcz.DamagedError) as raised:
        pack.verify()
    assert "a/log.txt" in raised.value.__notes__[0]
    with pytest.raises(hcz.DamagedError, match="a/log.txt"):
        pack.extract("out")
    assert Path("out/rows.jsonl").read_bytes() == TREE["rows.jsonl"]
    assert not Path("out/a/log.txt").exists()


def test_extraction_chooses_and_spares(pack):
    pack.extract("out", [])
    pack.extract("out", "a")
    assert os.listdir("out") == ["a"]
    Path("out/a/empty").write_text("mine")
    with pytest.raises(FileExistsError, match="overwrite"):
        pack.extract("out")
    assert Path("out/a/empty").read_text() == "mine"
    pack.extract("out", overwrite=True)
    assert {name: Path("out", name).read_bytes() for name in TREE} == TREE
    with pytest.raises(hcz.MemberNotFoundError, match="nearest name is rows.jsonl"):
        pack.extract("out", ["rows.json"])


def test_pandas_reads_a_member(pack_path):
    assert list(pandas.read_json("hcz://rows.jsonl::x.hcp", lines=True)["n"]) == [1, 2]


def test_fsspec_reads_a_pack_in_another_file_system(pack_path):
    fsspec.filesystem("memory").pipe("/x.hcp", pack_path.read_bytes())
    with fsspec.open("hcz://a/log.txt::memory://x.hcp") as file:
        assert file.read() == TEXT
    assert [file.path for file in fsspec.open_files("hcz://a/*.txt::x.hcp")] == ["a/log.txt"]


def test_fsspec_lists_pickles_and_refuses(pack_path):
    system = pickle.loads(pickle.dumps(fsspec.filesystem("hcz", fo="x.hcp")))
    assert system.ls("/", detail=False) == ["a", "b", "rows.jsonl"]
    assert (system.find(""), system.isdir("a")) == (sorted(TREE), True)
    assert system.cat_file("/a/log.txt", 5, 9) == TEXT[5:9]
    for name, mode, kind in [("c", "rb", FileNotFoundError), ("a", "rb", IsADirectoryError)]:
        with pytest.raises(kind):
            system.open(name, mode)
    with pytest.raises(OSError, match="only reads"):
        system.open("c", "wb")
