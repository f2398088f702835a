import os
import stat

import pytest

from qinduct.errors import QinductError
from qinduct.files import read_text, write_file

TEXT = "# Größe – “n”\nspec s\n"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_as_saved(tmp_path, encoding, line_end):
    (tmp_path / "f").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "f", 1000) == TEXT


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"PK\3\4\0\0\0\0\10", "not a text file"),
        (TEXT.encode("utf-16")[:-1], "starts as UTF-16"),
        (b" " * 101, "limit of 100 bytes"),
    ],
)
def test_unreadable_content(tmp_path, content, words):
    (tmp_path / "f").write_bytes(content)
    with pytest.raises(QinductError, match=words):
        read_text(tmp_path / "f", 100)


def test_missing_file_suggests_a_neighbour(tmp_path):
    (tmp_path / "adder.qspec").touch()
    with pytest.raises(QinductError, match=r"Did you mean 'adder\.qspec'"):
        read_text(tmp_path / "ader.qspec", 100)
    with pytest.raises(QinductError, match="Cannot read"):
        read_text(tmp_path, 100)


@posix
def test_write_keeps_link_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o750)
    link.symlink_to(real)
    write_file(link, "new")
    assert (link.is_symlink(), real.read_text()) == (True, "new")
    assert stat.S_IMODE(real.stat().st_mode) == 0o750


def test_new_file_has_the_usual_permissions(tmp_path):
    (tmp_path / "plain").touch()
    write_file(tmp_path / "ours", b"")
    assert (tmp_path / "ours").stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(QinductError, match="no space left"):
        write_file(tmp_path / "out", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


@posix
def test_pipe_is_written_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_file(tmp_path / "pipe", "text")
    assert os.read(reader, 10) == b"text"
    os.close(reader)


def test_output_that_cannot_exist(tmp_path):
    with pytest.raises(QinductError, match="no folder"):
        write_file(tmp_path / "missing" / "out", "")
    with pytest.raises(QinductError, match="is a folder"):
        write_file(tmp_path, "")
