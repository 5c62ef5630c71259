"""The decorators that make kernels of functions. Numba is imported only when one must be compiled.

With NUMBA_DISABLE_JIT=1 they run as plain Python, and numba is not imported at all. So a kernel must mean
the same in both: only np.uint64 wraps around, only NumPy's floats divide by zero, and no index is out of
bounds.
"""

import os
from collections.abc import Callable
from functools import cache, cached_property, wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from gridmaint.base.jit.arguments import Kind, call_address, kind_of, machine_words
from gridmaint.base.source import check_source, source_hash

if TYPE_CHECKING:
    from gridmaint.base.jit.machine_code import LoadedCode

__all__ = ["Counters", "call_address", "counters", "entry_point", "inlined", "kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])
Counters = Any
"""A one-element record array: the mutable scalars of a named tuple, read as `counters[0].name`."""

IS_COMPILED = os.environ.get("NUMBA_DISABLE_JIT", "").strip() in ("", "0")


class _Kernel:
    """Stands for a function until numba, compiling a caller, asks for its type."""

    def __init__(self, function: Callable[..., Any], is_inlined: bool) -> None:
        self._function, self._is_inlined = function, is_inlined

    @cached_property
    def _numba_type_(self) -> Any:
        from gridmaint.base.jit.compiler import kernel_type

        numba_type, self._dispatcher = kernel_type(self._function, self._is_inlined)
        return numba_type


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, _Kernel(function, is_inlined=False)) if IS_COMPILED else function


def inlined(function: Function) -> Function:
    """Compile a step so short that passing its arguments would cost more than running it."""
    return cast(Function, _Kernel(function, is_inlined=True)) if IS_COMPILED else function


def entry_point(function: Function) -> Function:
    """Compile a kernel that Python calls, once for all processes.

    It takes numbers, C-contiguous arrays and named tuples of arrays, and returns one number or nothing.
    """

    @wraps(function)
    def call(*values: Any) -> Any:
        kinds = tuple(map(kind_of, values))
        if not IS_COMPILED:
            return _interpreted(function, values)
        words = [word for pair in zip(values, kinds, strict=True) for word in machine_words(*pair)]
        return _loaded(function, kinds)(words)

    return cast(Function, call)


def counters(*names: str) -> Counters:
    """Integers that start at zero."""
    return np.zeros(1, dtype=np.dtype([(name, np.int64) for name in names], align=True))


class _Fields(np.void):  # type: ignore[misc]
    """A record as numba sees it. In np.record, a field named `size` would be hidden by NumPy's own."""

    def __getattribute__(self, name: str) -> Any:
        return (
            self[name] if name in super().__getattribute__("dtype").names else super().__getattribute__(name)
        )

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def _as_in_a_kernel(value: Any) -> Any:
    """Numbers become NumPy's, which overflow and divide by zero as machine code does."""
    if isinstance(value, tuple):
        return type(value)(*map(_as_in_a_kernel, value))
    if isinstance(value, np.ndarray):
        return value.view(np.dtype((_Fields, value.dtype))) if value.dtype.names else value
    return np.dtype(str(kind_of(value))).type(value)


def _interpreted(function: Callable[..., Any], values: tuple[Any, ...]) -> Any:
    with np.errstate(all="ignore"):
        result = function(*map(_as_in_a_kernel, values))
    return result.item() if isinstance(result, np.generic) else result


@cache
def _loaded(function: Callable[..., Any], kinds: tuple[Kind, ...]) -> "LoadedCode":
    from gridmaint.base.jit.cache import cache_path, read_code, write_code
    from gridmaint.base.jit.machine_code import LoadedCode

    module = function.__module__.removeprefix("gridmaint.")
    identity = repr((source_hash(module, whole_packages=False), kinds))
    path = cache_path(f"{module}.{function.__name__}", identity)
    code = read_code(path)
    if code is None:
        from gridmaint.base.jit.compiler import compile_entry_point

        code = compile_entry_point(function, kinds)
        check_source()  # the compiler was loaded after the hash was taken
        write_code(path, code)
    elif code.needs_numba:
        from gridmaint.base.jit.compiler import provide_helpers

        provide_helpers()
    return LoadedCode(code)
