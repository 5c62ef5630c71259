"""The decorators that make kernels of functions. Numba is imported only when one must be compiled."""

from collections.abc import Callable
from functools import cache, cached_property, wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from gridmaint.base.jit.arguments import Kind, call_address, kind_of, machine_words
from gridmaint.base.source import source_hash

if TYPE_CHECKING:
    from gridmaint.base.jit.machine_code import LoadedCode

__all__ = ["Counters", "call_address", "counters", "entry_point", "inlined", "kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])
Counters = Any
"""A one-element record array: the mutable scalars of a named tuple, read as `counters[0].name`."""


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
    return cast(Function, _Kernel(function, is_inlined=False))


def inlined(function: Function) -> Function:
    """Compile a step so short that passing its arguments would cost more than running it."""
    return cast(Function, _Kernel(function, is_inlined=True))


def entry_point(function: Function) -> Function:
    """Compile a kernel that Python calls, once for all processes.

    It takes numbers, C-contiguous arrays and named tuples of arrays, and returns one number or nothing.
    """

    @wraps(function)
    def call(*values: Any) -> Any:
        kinds = tuple(map(kind_of, values))
        words = [word for pair in zip(values, kinds, strict=True) for word in machine_words(*pair)]
        return _loaded(function, kinds)(words)

    return cast(Function, call)


def counters(*names: str) -> Counters:
    """Integers that start at zero."""
    return np.zeros(1, dtype=np.dtype([(name, np.int64) for name in names], align=True))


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
        write_code(path, code)
    elif code.needs_numba:
        from gridmaint.base.jit.compiler import provide_helpers

        provide_helpers()
    return LoadedCode(code)
