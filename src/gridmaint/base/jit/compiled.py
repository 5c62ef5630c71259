"""How the kernels are compiled and cached."""

import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from llvmlite import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import intrinsic

from gridmaint.base.jit.by_reference import Reference
from gridmaint.base.source import source_hash

Function = TypeVar("Function", bound=Callable[..., Any])
Counters = Any
"""A one-element record array: the mutable scalars of a named tuple, read as `counters[0].name`."""

# Without numba's runtime a kernel cannot allocate, and passes arrays with no reference counting.
# Sums may be reordered so that they vectorise, but NaN keeps its meaning: the checks rely on it.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}


class _DeferredLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Leaves optimising and code generation to the entry point that this code ends up in.

    Numba would otherwise do both again at every level of calls, which takes four times as long. This
    reaches into its internals, which is why pyproject.toml puts an upper bound on its version.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _DeferringCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _DeferredLibrary(
            self.state.targetctx.codegen(), self.state.func_id.func_qualname
        )
        self.state.flags.no_compile = True
        return super().define_pipelines()

    def compile_extra(self, function: Any) -> Any:
        result = super().compile_extra(function)
        # Numba files each function under its machine code's Python wrapper. Any unique built-in will do.
        result = result._replace(entry_point=object().__sizeof__)
        result.target_context.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result


_INTERNAL = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": _DeferringCompiler}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, numba.njit(**_OPTIONS, **_INTERNAL)(function))


def inlined(function: Function) -> Function:
    """Compile a step so short that passing its arguments would cost more than running it."""
    return cast(Function, numba.njit(**_OPTIONS, **_INTERNAL, forceinline=True)(function))


def entry_point(function: Function) -> Function:
    """Compile a kernel that Python calls, once for all processes. Named tuples reach it by reference."""
    folder = _cache_folder(function.__module__.removeprefix("gridmaint."))
    users_setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled = numba.njit(**_OPTIONS, cache=True, no_cfunc_wrapper=True)(function)
    finally:
        numba.config.CACHE_DIR = users_setting

    def call(*values: Any) -> Any:
        arguments = [Reference(value) if isinstance(value, tuple) else value for value in values]
        if not compiled.signatures:
            compiled.targetctx.refresh()  # most of the cost of loading, so other jobs must not wait for it
            # Processes that fill numba's cache at the same time can corrupt it.
            with FileLock(folder / f"{function.__name__}.lock"):
                compiled.compile(tuple(numba.typeof(argument) for argument in arguments))
        return compiled(*arguments)

    return cast(Function, call)


@cache
def _cache_folder(module: str) -> Path:
    """A folder named after the kernels' source, since numba misses edits to a function's callees."""
    name = f"kernels-{source_hash(module, whole_packages=False)[:16]}"
    home = numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    folder = Path(home) / "gridmaint" / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix=name))
    return folder


def counters(*names: str) -> Counters:
    """Integers that start at zero."""
    return np.zeros(1, dtype=np.dtype([(name, np.int64) for name in names], align=True))


@intrinsic  # type: ignore[untyped-decorator]
def call_address(_typing_context: Any, _address: Any) -> Any:
    """Call the `double f(void)` at an address. A ctypes argument would do, but defeats the cache."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        pointer_type = ir.FunctionType(ir.DoubleType(), []).as_pointer()
        return builder.call(builder.inttoptr(arguments[0], pointer_type), [])

    return numba.float64(numba.int64), generate
