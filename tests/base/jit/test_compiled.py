import errno
import fcntl
import math
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from gridmaint.base.jit import compiled, compiler
from gridmaint.base.jit.compiled import entry_point, inlined


class Inner(NamedTuple):
    table: np.ndarray


class Outer(NamedTuple):
    inner: Inner
    out: np.ndarray


@inlined
def corner(outer):
    return outer.inner.table[1, 2]


@entry_point
def mixed(outer, values, scale, count, negate):
    outer.out[0] = count
    return (-1 if negate else 1) * (corner(outer) + scale * np.log1p(values[1, 0]))


@entry_point
def doubled(number):
    if number < 0:
        raise ValueError
    return 2 * number


@pytest.fixture
def compilations(tmp_path, monkeypatch):
    """The list of what gets compiled, with an empty cache in `tmp_path`."""
    names, compile_entry_point = [], compiler.compile_entry_point

    def counted(function, kinds):
        names.append(function.__name__)
        return compile_entry_point(function, kinds)

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiled, "source_hash", lambda *_, **__: "the source")
    monkeypatch.setattr(compiled, "_loaded", compiled._loaded.__wrapped__)  # each call is as a new job's
    monkeypatch.setattr(compiler, "compile_entry_point", counted)
    return names


def test_every_kind_of_argument_arrives(compilations):
    outer = Outer(Inner(np.arange(6.0).reshape(2, 3)), np.zeros(1, dtype=np.int64))
    assert mixed(outer, np.array([[0.0], [3.0]]), 0.5, -(2**62), True) == pytest.approx(-5 - math.log(2))
    assert outer.out[0] == -(2**62)
    with pytest.raises(TypeError, match="C-contiguous"):
        mixed(outer, np.zeros((4, 4))[::2], 0.5, 1, True)


def test_code_is_compiled_once_for_each_source_and_kind_of_argument(compilations, monkeypatch):
    assert [doubled(2), doubled(np.int32(3)), len(compilations)] == [4, 6, 1]
    assert [doubled(0.25), len(compilations)] == [0.5, 2]
    monkeypatch.setattr(compiled, "source_hash", lambda *_, **__: "an edited source")
    assert [doubled(2), len(compilations)] == [4, 3]
    monkeypatch.setattr(compiled, "source_hash", lambda *_, **__: "the source")
    assert [doubled(2), len(compilations)] == [4, 3]  # another checkout's code is left alone
    with pytest.raises(RuntimeError, match="raised an exception"):
        doubled(-1)


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: whole[:70],
        lambda whole: whole[:-1],
        lambda whole: bytes(len(whole)),
        lambda whole: whole[:-200] + bytes([whole[-200] ^ 1]) + whole[-199:],
    ],
    ids=["empty", "cut in its header", "cut in its code", "zeroed", "one bit flipped"],
)
def test_a_damaged_file_is_replaced(damage, compilations, tmp_path):
    doubled(1)
    (path,) = (tmp_path / "gridmaint").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [doubled(2), doubled(3), len(compilations)] == [4, 6, 2]


def test_the_cache_works_on_a_file_system_without_locks(compilations, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    for name in ("flock", "lockf", "fcntl"):
        monkeypatch.setattr(fcntl, name, refuse)
    assert [doubled(2), doubled(3), len(compilations)] == [4, 6, 1]


def test_a_cache_that_cannot_be_written_only_costs_time(compilations, tmp_path):
    (tmp_path / "gridmaint").write_text("a file where the folder should be")
    assert [doubled(2), doubled(3), len(compilations)] == [4, 6, 2]


def test_a_job_that_finds_its_kernel_does_not_import_numba():
    job = """
from gridmaint.cascade.sampler import prepare_sampler
from tests.reference import reference_model
loss_mw = next(prepare_sampler(reference_model("six_bus"), "plain", 0, 1).draw(1, 0, 1000)).loss_mw.sum()
"""
    here = {}
    exec(job, here)
    report = "import sys; print(loss_mw, 'numba' in sys.modules)"
    there = subprocess.run([sys.executable, "-c", job + report], capture_output=True, text=True, check=True)
    assert there.stdout.split() == [str(here["loss_mw"]), "False"]
