"""`hcz.pack` and `hcz.PackWriter`."""

import io
import os
from pathlib import Path

import pytest

import hcz
from samples import TEXT, TREE


@pytest.fixture
def tree():
    Path("tree/hollow").mkdir(parents=True)
    Path("tree/a.txt").write_bytes(TEXT)
    Path("tree/b.log").write_text("b")
    Path("tree/link").symlink_to("a.txt")
    os.chmod("tree/b.log", 0o755)
    os.utime("tree/b.log", (0, 1234.5))
    return Path("tree")


def test_a_tree_comes_back(tree):
    hcz.pack(tree, "x.hcp", index=True)
    pack = hcz.Pack("x.hcp")
    assert (pack.names(), pack.has_index) == (["tree/a.txt", "tree/b.log"], True)
    assert [it.kind for it in pack.members()] == ["folder", "file", "file", "folder", "link"]
    assert pack.member("tree/b.log") == ("tree/b.log", "file", 1, 0o755, 1234.5, None)
    with pytest.raises(IsADirectoryError):
        pack.read("tree")
    with pytest.raises(hcz.RefusedError, match="link to a.txt"):
        pack.read("tree/link")
    pack.extract("deep/out")
    assert Path("deep/out/tree/link").read_bytes() == TEXT
    assert Path("deep/out/tree/hollow").is_dir()


def test_globs_append_and_overwrite(tree):
    hcz.pack([tree], "x.hcp", include="*.log")
    with pytest.raises(FileExistsError):
        hcz.pack(tree / "a.txt", "x.hcp")
    Path("-").write_text("a dash")
    hcz.pack("-", "x.hcp", append=True)
    assert hcz.Pack("x.hcp").names() == ["-", "tree/b.log"]
    hcz.pack(tree, "x.hcp", overwrite=True, exclude=["*.log"])
    assert hcz.Pack("x.hcp").names() == ["tree/a.txt"]
    with pytest.raises(hcz.BadPatternError):
        hcz.pack(tree, "y.hcp", include="[")


def test_a_missing_input_changes_nothing(tree, pack_path):
    with pytest.raises(FileNotFoundError, match="zebra"):
        hcz.pack([tree, "zebra"], "new.hcp")
    with pytest.raises(FileNotFoundError):
        hcz.pack([tree, "zebra"], pack_path, append=True)
    assert sorted(os.listdir()) == ["tree", "x.hcp"]
    assert hcz.Pack(pack_path).names() == sorted(TREE)


def test_members_of_any_kind_go_into_a_file_object():
    out = io.BytesIO()
    with hcz.PackWriter(out) as writer:
        writer.add("str", "é")
        writer.add(b"view", memoryview(b"old"))
        writer.add(Path("view"), bytearray(b"new"))
        writer.add("file", io.BytesIO(TEXT))
    pack = hcz.Pack(out)
    assert [pack.read(name) for name in pack.names()] == [TEXT, "é".encode(), b"new"]


def test_a_refused_member_costs_only_itself():
    with hcz.PackWriter("x.hcp") as writer:
        for name in "../up", "/root", "", "a//b":
            with pytest.raises(hcz.BadNameError):
                writer.add(name, b"")
        for data in 5, io.StringIO("text"):
            with pytest.raises(TypeError):
                writer.add("wrong", data)
        writer.add("right", b"")
    assert hcz.Pack("x.hcp").names() == ["right"]
    with pytest.raises(ValueError, match="closed"):
        writer.add("late", b"")


@pytest.mark.parametrize("how", [{"append": True}, {"overwrite": True}])
def test_an_exception_leaves_the_old_pack(pack_path, how):
    with pytest.raises(ZeroDivisionError), hcz.PackWriter(pack_path, **how) as writer:
        writer.add("new", TEXT)
        raise ZeroDivisionError
    assert (os.listdir(), hcz.Pack(pack_path).names()) == (["x.hcp"], sorted(TREE))


def test_a_writer_that_is_never_closed_warns():
    with pytest.warns(RuntimeWarning, match="never closed"):
        hcz.PackWriter("x.hcp").add("a", b"a")
    assert os.listdir() == []


def test_wrong_targets_and_options_show_at_once(pack_path):
    for target, options, kind in [
        (pack_path, {}, FileExistsError),
        ("absent/x.hcp", {}, FileNotFoundError),
        ("y.hcp", {"block_size": 5}, ValueError),
        (io.BytesIO(), {"append": True}, ValueError),
        (5, {}, TypeError),
    ]:
        with pytest.raises(kind):
            hcz.PackWriter(target, **options)
