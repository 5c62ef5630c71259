"""Turning kernels into machine code, with numba.

pyproject.toml caps numba's version, because three things here rest on its internals, and each buys
speed: passing tuples by reference, optimising only once, and taking the machine code out so that
jobs run it without numba. Its public interface offers none of them. Run the tests before raising
the cap.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, type_callable

from gridmaint.base.jit.arguments import Kind, call_address
from gridmaint.base.jit.by_reference import numba_type
from gridmaint.base.jit.machine_code import MachineCode

# Without numba's runtime a kernel cannot allocate, and passes arrays with no reference counting.
# Sums may be reordered so that they vectorise, but NaN keeps its meaning: the checks rely on it.
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


class _DeferredLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Leaves optimising and code generation to the entry point that this code ends up in.

    Numba would otherwise do both again at every level of calls, which takes four times as long.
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


def kernel_type(function: Callable[..., Any], is_inlined: bool) -> tuple[Any, Any]:
    """The type by which other kernels call `function`, and its dispatcher, which must be kept alive."""
    options = _OPTIONS | {"pipeline_class": _DeferringCompiler, "forceinline": is_inlined}
    dispatcher = numba.njit(**options)(function)
    return numba.typeof(dispatcher), dispatcher


def compile_entry_point(function: Callable[..., Any], kinds: tuple[Kind, ...]) -> MachineCode:
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher.compile(tuple(map(numba_type, kinds)))
    (compiled,) = dispatcher.overloads.values()
    returned, library = compiled.signature.return_type, compiled.library
    if library.has_dynamic_globals:
        raise TypeError(f"{function.__name__} holds an address of this process, as of a large global array")
    if not isinstance(returned, numba.types.Number | numba.types.Boolean | numba.types.NoneType):
        raise TypeError(f"{function.__name__} must return one number or nothing, not {returned}")
    declared = (callee.name for callee in library._final_module.functions if callee.is_declaration)
    return MachineCode(
        symbol=compiled.fndesc.llvm_func_name,
        returns=None if returned == numba.none else str(numba.types.unliteral(returned)),
        needs=[name for name in declared if not name.startswith("llvm.")],
        object_file=library._get_compiled_object(),
    )


def provide_helpers() -> None:
    """Make numba's own C functions known to LLVM."""
    cpu_target.target_context.refresh()


@type_callable(call_address)  # type: ignore[untyped-decorator]
def _type_call_address(_context: Any) -> Any:
    return lambda address: numba.float64


@lower_builtin(call_address, numba.int64)  # type: ignore[untyped-decorator]
def _lower_call_address(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    pointer_type = ir.FunctionType(ir.DoubleType(), []).as_pointer()
    return builder.call(builder.inttoptr(arguments[0], pointer_type), [])
