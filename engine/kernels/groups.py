"""Lets kernels pass a named tuple of arrays as one pointer.

Numba would otherwise spell out every word of every array at each call, which doubles the time of a study.
"""

from typing import Any, TypeVar

from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, typeof_impl, unbox

Group = TypeVar("Group", bound=type)


class GroupPointer(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"group {target}")


def group(named_tuple: Group) -> Group:
    """Mark a named tuple that Python builds and kernels only read the fields of."""
    typeof_impl.register(named_tuple)(
        lambda value, _: GroupPointer(types.NamedTuple([typeof(field) for field in value], named_tuple))
    )
    return named_tuple


@register_model(GroupPointer)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, pointer: GroupPointer) -> None:
        super().__init__(manager, pointer, manager.lookup(pointer.target).get_value_type().as_pointer())


@unbox(GroupPointer)
def _unbox(pointer: GroupPointer, value: Any, boxer: Any) -> NativeValue:
    # The copy lives on the stack of the call from Python, and so outlasts every kernel that sees it.
    native = boxer.unbox(pointer.target, value)
    return NativeValue(cgutils.alloca_once_value(boxer.builder, native.value), native.is_error, native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):
    key = GroupPointer

    def generic_resolve(self, pointer: GroupPointer, name: str) -> Any:  # type: ignore[override]
        return dict(zip(pointer.target.fields, pointer.target.types, strict=True)).get(name)


@lower_getattr_generic(GroupPointer)
def _read_field(context: Any, builder: Any, pointer: GroupPointer, value: Any, name: str) -> Any:
    place = pointer.target.fields.index(name)
    kind = context.get_value_type(pointer.target.types[place])
    return _load_constant(builder, cgutils.gep_inbounds(builder, value, 0, place), kind)


def _load_constant(builder: Any, address: Any, kind: Any) -> Any:
    """Told that an array's address and shape never change, LLVM lifts them out of loops and can vectorise."""
    if not isinstance(kind, ir.Aggregate):
        word = builder.load(address)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    whole = kind(ir.Undefined)
    for place, part in enumerate(kind.elements):
        whole = builder.insert_value(
            whole, _load_constant(builder, cgutils.gep_inbounds(builder, address, 0, place), part), place
        )
    return whole
