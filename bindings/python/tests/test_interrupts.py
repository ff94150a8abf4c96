"""Long work lets other threads run, and answers Ctrl-C.

Each job would take far longer than the test waits. The thread that interrupts it can run only if the GIL is released.
"""

import subprocess
import sys

import pytest

SCRIPT = """
import mmap, os, signal, threading, fossick
matcher = fossick.compile(["gold"])
endless = mmap.mmap(-1, 1 << 40, mmap.MAP_PRIVATE, mmap.PROT_READ)
{setup}
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {job}
except KeyboardInterrupt:
    print(matcher.count("gold"))
"""

HUGE_COLUMN = """
import pyarrow as pa
column = pa.Array.from_buffers(pa.binary(1 << 10), 1 << 30, [None, pa.py_buffer(endless)])
"""
ZEROS = "zeros = fossick.compile([bytes(1000)])"


@pytest.mark.parametrize(
    ("setup", "job"),
    [
        ("", "matcher.is_match(endless)"),
        ("", "matcher.find_all(endless)"),
        ("", "matcher.counts(endless)"),
        ("", "matcher.stream().feed(endless)"),
        (ZEROS, "zeros.replace(endless, '')"),
        ("", "next(matcher.scan_file('/dev/zero'))"),
        (HUGE_COLUMN, "matcher.column.is_match(column)"),
        ("", "fossick.Solver(['0110']).count('01', 10**7, 'none')"),
    ],
)
def test_ctrl_c_ends_long_work(setup, job):
    command = [sys.executable, "-c", SCRIPT.format(setup=setup, job=job)]
    finished = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert (finished.returncode, finished.stdout) == (0, "1\n"), finished.stderr
