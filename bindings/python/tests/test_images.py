"""Saving, loading and pickling."""

import multiprocessing
import os
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest

import fossick


def test_an_image_survives_each_way_of_keeping_it(ores, tmp_path):
    ores.save(tmp_path / "ores.fsk")
    loaded = fossick.load(tmp_path / "ores.fsk")
    os.remove(tmp_path / "ores.fsk")
    reading, writing = os.pipe()
    with open(writing, "wb") as pipe:
        pipe.write(ores.to_bytes())
    with open(reading, "rb"):
        piped = fossick.load(f"/dev/fd/{reading}")
    for copy in [loaded, piped, fossick.from_bytes(bytearray(ores.to_bytes())), pickle.loads(pickle.dumps(loaded))]:
        assert copy.counts("tin gold") == {"Au": 1, "Sn": 1}
        assert copy.to_bytes() == ores.to_bytes()


@pytest.mark.parametrize("trusted", [False, True])
def test_a_mapped_image_outlives_the_replacing_of_its_file(ores, tmp_path, trusted):
    compiled = fossick.compile(["lead"], mapped=True)
    compiled.save(tmp_path / "ores.fsk")
    mapped = fossick.load(tmp_path / "ores.fsk", trusted=trusted)
    ores.save(tmp_path / "ores.fsk")
    assert mapped.is_mapped and not fossick.load(tmp_path / "ores.fsk", trusted=trusted).is_mapped
    assert mapped.to_bytes() == compiled.to_bytes()
    assert mapped.count("lead tin") == pickle.loads(pickle.dumps(mapped)).count("lead gold") == 1


def test_a_bad_image_is_an_image_error(ores, tmp_path):
    image = ores.to_bytes()
    for damaged in [b"", b"gold\n", image[:-1], image[:-1] + bytes([image[-1] ^ 1])]:
        (tmp_path / "bad.fsk").write_bytes(damaged)
        with pytest.raises(fossick.ImageError, match="bad.fsk"):
            fossick.load(tmp_path / "bad.fsk")
        with pytest.raises(fossick.ImageError):
            fossick.from_bytes(damaged)
    with pytest.raises(ValueError, match="`max_memory`"):
        fossick.from_bytes(image, max_memory=100)


def test_a_wrong_path_is_an_os_error(ores, tmp_path):
    with pytest.raises(FileNotFoundError):
        fossick.load(tmp_path / "none.fsk")
    with pytest.raises(IsADirectoryError):
        fossick.load(tmp_path)
    with pytest.raises(OSError, match="none"):
        ores.save(tmp_path / "none" / "ores.fsk")


SEEN = []


def distinct_matchers_seen(matcher):
    SEEN.append(matcher)
    return len(set(map(id, SEEN)))


def test_a_worker_loads_an_image_once(ores):
    other = fossick.compile(["lead"])
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert list(pool.map(distinct_matchers_seen, [ores, ores, other, ores, other])) == [1, 1, 2, 2, 2]
        assert pool.submit(ores.find_all, "a tin").result() == ores.find_all("a tin")
        assert pool.submit(ores.column.count, ["a tin"]).result() == [1]


@pytest.mark.parametrize(("arguments", "status"), [([], 0), (["-v", "--lines"], 1), (["missing.txt"], 2)])
def test_the_command_reads_images_and_gives_its_status(ores, tmp_path, arguments, status):
    ores.save(tmp_path / "ores.fsk")
    command = [sys.executable, "-m", "fossick", "scan", "ores.fsk", *arguments]
    finished = subprocess.run(command, input=b"a tin\n", capture_output=True, cwd=tmp_path, check=False)
    assert (finished.returncode, b"Sn" in finished.stdout) == (status, status == 0)
