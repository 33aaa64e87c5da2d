"""Functions that are optimised only as part of the kernel that calls them.

With plain `njit`, each level of a call tree optimises and generates code for all the levels below it again. For the
deep trees here that takes four times as long.
"""

import functools
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing import signature
from numba.extending import lower_builtin, type_callable


class _UnfinishedLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Left to the kernel that links this in."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


def subroutine(function: Callable[..., Any], *, inline: bool) -> Callable[..., Any]:
    """Make `function` callable from kernels, with positional arguments."""

    @functools.cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
        target = cpu_target.target_context
        library = _UnfinishedLibrary(target.codegen(), function.__qualname__)
        return compiler.compile_extra(cpu_target.typing_context, target, function, arguments, None, flags, {}, library)

    @type_callable(function)
    def _type(_: Any) -> Callable[..., Any]:
        @functools.wraps(function)  # Numba reads the parameters from it.
        def typer(*given: Any) -> Any:
            arguments = tuple(_widened(argument) for argument in given)
            return signature(compiled(arguments).signature.return_type, *arguments)

        return typer

    @lower_builtin(function, types.VarArg(types.Any))
    def _call(context: Any, builder: Any, called: Any, values: Any) -> Any:
        result = compiled(called.args)
        context.add_linking_libs([result.library])
        if not inline:
            context.declare_function(builder.module, result.fndesc).attributes.add("noinline")
            result.library.get_function(result.fndesc.mangled_name).add_function_attribute("noinline")
        return context.call_internal(builder, result.fndesc, called, values)

    return function


def _widened(argument: Any) -> Any:
    """One version serves every constant and every kind of index."""
    argument = types.unliteral(argument)
    return types.int64 if argument in types.signed_domain or argument == types.uint32 else argument
