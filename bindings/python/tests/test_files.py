"""`scan_file`."""

import gzip
import os
import threading

import pytest

import fossick


def test_packed_records_are_scanned(tmp_path):
    path = tmp_path / "reads.fq.gz"
    path.write_bytes(gzip.compress(b"@one x\nAAGGTCTC\n+\nIIIIIIII\n@two\nGAGACC\n+\nIIIIII\n"))
    matcher = fossick.compile({"GGTCTC": "BsaI"}, syntax="dna", both_strands=True)
    assert [(one.path, one.record, one.start, one.strand, one.text) for one in matcher.scan_file(path)] == [
        (str(path), "one", 2, "+", b"GGTCTC"),
        (str(path), "two", 0, "-", b"GAGACC"),
    ]
    assert [(one.record, one.start) for one in matcher.scan_file(path, input="text")] == [(None, 9), (None, 32)]


def test_a_folder_is_scanned_by_its_globs(ores, tmp_path):
    (tmp_path / "a.txt").write_text("tin " * 1000)
    (tmp_path / "b.log").write_text("goldstone", encoding="utf-16-le")
    assert [found.start for found in ores.scan_file(tmp_path, glob="*.txt")] == list(range(0, 4000, 4))
    matches = ores.scan_file(tmp_path, "all", glob=["!*.txt"], encoding="utf-16le")
    assert [found.label for found in matches] == ["Au", "glass"]


def test_an_endless_file_is_read_only_as_far_as_asked(ores, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    is_found, is_closing = threading.Event(), threading.Event()

    def write():
        with open(tmp_path / "pipe", "w") as pipe:
            print("a line with tin", file=pipe, flush=True)
            is_found.wait(60)
            is_closing.set()

    threading.Thread(target=write).start()
    matches = ores.scan_file(tmp_path / "pipe")
    assert next(matches).start == 12 and not is_closing.is_set()
    is_found.set()
    assert list(matches) == []


def test_trouble_is_raised_or_warned_of(ores, tmp_path):
    with pytest.raises(FileNotFoundError):
        ores.scan_file(tmp_path / "none.txt")
    (tmp_path / "cut.gz").write_bytes(gzip.compress(b"lead " * 100)[:-6])
    with pytest.raises(OSError, match="cut.gz"):
        list(ores.scan_file(tmp_path / "cut.gz"))
    (tmp_path / "old.txt").write_bytes(b"Ren\xe9 was here\n")
    with pytest.warns(fossick.InputWarning, match="encoding"):
        assert list(fossick.compile(["René"]).scan_file(tmp_path / "old.txt")) == []
