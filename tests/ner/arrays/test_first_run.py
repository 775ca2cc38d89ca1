"""Compiling ahead, on small kernels of a module that the tests write."""

import importlib
import os
import signal
import subprocess
import sys
import time

import numba
import numpy as np
import psutil
import pytest

from ner.arrays import first_run, machine_code, signatures
from ner.arrays.signatures import Call

KERNELS = """
from ner.arrays.kernel import kernel

@kernel
def total(numbers):
    return numbers[0] + numbers[1]

@kernel
def double(number):
    return 2 * number
"""
LIST = """\
sum\tsmall.total\t["int64 1C"]
sum\tsmall.total\t["float64"]
sum\tsmall.gone\t["int64"]
other\tsmall.double\t["int64"]
"""
# With no `__main__` guard.
SCRIPT = """
import pathlib, numpy, small
from ner.arrays import first_run, signatures
signatures.LIST = pathlib.Path("list.tsv")
first_run.prepare_kernels("sum")
print(small.total(numpy.array([2, 3])), len(small.total.stats.cache_misses))
"""


@pytest.fixture
def folder(tmp_path):
    for name, text in {"small.py": KERNELS, "list.tsv": LIST, "script.py": SCRIPT}.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def start(folder):
    path = os.pathsep.join([str(machine_code._ROOT), os.environ.get("PYTHONPATH", "")])
    return subprocess.Popen(
        [sys.executable, "script.py"],
        cwd=folder,
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def test_an_interrupted_first_run_leaves_no_compiler_and_two_at_once_finish_it(folder):
    stopped = start(folder)
    while not (compilers := psutil.Process(stopped.pid).children()):
        assert stopped.poll() is None
        time.sleep(0.01)
    time.sleep(0.05)
    stopped.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in stopped.communicate()[1]
    assert not any(compiler.is_running() for compiler in compilers)

    said = [each.communicate() for each in [start(folder), start(folder)]]
    assert [out for out, _ in said] == ["5 0\n", "5 0\n"]
    assert {err for _, err in said} - {""} == {f"{first_run._NOTICE}\n"}
    assert not list(folder.glob("cache/*/small.double*"))
    # Nor is the wrong line tried again.
    assert start(folder).communicate() == ("5 0\n", "")


def test_with_nowhere_to_write_the_code_stays_in_memory(folder, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(signatures, "LIST", folder / "list.tsv")
    monkeypatch.setattr(first_run, "_prepared", set())
    double = importlib.import_module("small").double
    double.store.folder = folder / "small.py" / "no folder"
    first_run.prepare_kernels("other")
    assert double(4) == 8 and not double.stats.cache_misses


def test_a_damaged_file_is_compiled_again(tmp_path):
    from ner.arrays.kernel import Kernel

    halve = Kernel(lambda number: number // 2)
    halve.store.folder = tmp_path
    stored = tmp_path / halve.store.name([numba.int64])
    stored.write_bytes(b"\x80\x04\x95cut")
    assert halve(9) == 4 and stored.stat().st_size > 1000


def test_every_kind_of_argument_can_be_listed():
    from ner.arrays.hashing import insert_all
    from ner.arrays.strings import Strings

    record = np.dtype([("kind", "u1"), ("places", "i4", (3,))], align=True)
    text = np.frombuffer(b"ab", np.uint8)
    values = Strings(text, np.zeros((4, 4))[::2]), (1, True), (1, 2), np.zeros(2, record), 0.5
    call = Call(insert_all, tuple(map(numba.typeof, values)))
    assert Call.parse(str(call)) == call
