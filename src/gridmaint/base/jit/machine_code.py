"""A compiled entry point, and running it in this process."""

import ctypes
from collections.abc import Sequence
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np

_SUCCESS = (0, -2)  # numba's statuses for returning a value, and for returning None


class MachineCode(NamedTuple):
    symbol: str
    returns: str | None  # the name of a dtype
    needs: list[str]  # the functions that it calls but does not hold, such as `log1p`
    object_file: bytes

    @property
    def needs_numba(self) -> bool:
        """Whether it calls anything beyond the C library. Where Intel's vector maths is installed, it may."""
        process = ctypes.CDLL(None)
        return not all(hasattr(process, name) for name in self.needs)


def processor() -> str:
    """What machine code made here may rely on."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    return f"{llvm.get_process_triple()} {llvm.get_host_cpu_name()} {features}"


class LoadedCode:
    def __init__(self, code: MachineCode) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)  # owns the memory
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
        self._engine.finalize_object()
        self._function = ctypes.CFUNCTYPE(ctypes.c_int32)(self._engine.get_function_address(code.symbol))
        self._code = code

    def __call__(self, words: Sequence[Any]) -> Any:
        """Numba's convention: the places for a result and an exception come first, and a status returns."""
        result, exception = (ctypes.c_uint64 * 2)(), ctypes.c_void_p()
        if self._function(result, ctypes.byref(exception), *words) not in _SUCCESS:
            raise RuntimeError(f"the kernel {self._code.symbol} raised an exception")
        return np.frombuffer(bytes(result), self._code.returns)[0].item() if self._code.returns else None
