"""A numba compiler for short loops that never count from the end of an array.

Numba would test every index for a negative value, and LLVM would unroll each loop. Both cost more than the loop.
"""

from typing import Any

from numba import types
from numba.core import compiler, lowering, typed_passes, typing
from numba.core.compiler_machinery import register_pass


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.Tuple | types.UniTuple):
        return types.BaseTuple.from_types([_unsigned(part) for part in index.types])
    return types.uintp if isinstance(index, types.Integer) else index


def _without_sign(signature: Any) -> Any:
    target, index, *rest = signature.args
    is_array = isinstance(target, types.Array)
    return typing.signature(signature.return_type, target, _unsigned(index), *rest) if is_array else signature


class _Lower(lowering.Lower):
    def setup_function(self, fndesc: Any) -> None:
        super().setup_function(fndesc)
        self.function.attributes.add("optsize")

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        return super().lower_getitem(resty, expr, value, index, _without_sign(signature))

    def lower_setitem(self, target_var: Any, index_var: Any, value_var: Any, signature: Any) -> Any:
        return super().lower_setitem(target_var, index_var, value_var, _without_sign(signature))


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.BaseNativeLowering):
    _name: Any = "short_loop_lowering"

    @property
    def lowering_class(self) -> Any:
        return _Lower


class ShortLoopCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_Lowering if one is typed_passes.NativeLowering else one, name) for one, name in pipeline.passes
        ]
        return [pipeline]
