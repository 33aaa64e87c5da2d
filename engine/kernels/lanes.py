"""Eight numbers at a time.

The kernels' loops are a few dozen long, and LLVM leaves most of such a loop to scalar code. *Lanes* are an explicit
vector, which it maps to whatever the processor has, with the same result on all. They have the arithmetic and the
comparisons of a NumPy array. Each function's body says in NumPy what it does, and runs where numba is switched off.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

WIDTH = 8
Lanes = NDArray[np.float64]
Words = NDArray[np.uint64]
Mask = NDArray[np.bool_]
Place = int | tuple[int, ...]
Function = TypeVar("Function", bound=Callable[..., Any])

_I32, _I64 = ir.IntType(32), ir.IntType(64)


class _Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.machine = ir.VectorType(element, WIDTH)
        super().__init__(f"lanes of {element}")


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.machine)


_LANES, _MASK, _WORDS = _Vector(ir.DoubleType()), _Vector(ir.IntType(1)), _Vector(_I64)


class _Code:
    """Writes the LLVM for one call."""

    def __init__(self, context: Any, builder: Any, kinds: Any, values: Any) -> None:
        self.context, self.ir, self.kinds, self.values = context, builder, kinds, values

    def number(self, argument: int, kind: Any = types.int64) -> Any:
        return self.context.cast(self.ir, self.values[argument], self.kinds[argument], kind)

    def repeated(self, value: Any) -> Any:
        empty = ir.VectorType(value.type, WIDTH)(ir.Undefined)
        return self.shuffled(self.ir.insert_element(empty, value, _I32(0)), [0] * WIDTH)

    def shuffled(self, vector: Any, order: list[int]) -> Any:
        return self.ir.shuffle_vector(vector, vector, ir.VectorType(_I32, WIDTH)(order))

    def lanes(self, argument: int) -> Any:
        if isinstance(self.kinds[argument], _Vector):
            return self.values[argument]
        return self.repeated(self.number(argument, types.uint64 if self.kinds[0] == _WORDS else types.float64))

    def numbered(self, first: Any) -> Any:
        return self.ir.add(self.repeated(first), ir.VectorType(_I64, WIDTH)(list(range(WIDTH))))

    def array(self, argument: int) -> Any:
        return cgutils.create_struct_proxy(self.kinds[argument])(self.context, self.ir, self.values[argument])

    def address(self, argument: int) -> Any:
        """Of an array's element, at the place in the next argument."""
        kinds, place = self.kinds[argument + 1], self.values[argument + 1]
        many = isinstance(kinds, types.BaseTuple)
        parts = zip(cgutils.unpack_tuple(self.ir, place), kinds, strict=True) if many else [(place, kinds)]
        indices = [self.context.cast(self.ir, part, kind, types.intp) for part, kind in parts]
        return cgutils.get_item_pointer(self.context, self.ir, self.kinds[argument], self.array(argument), indices)

    def vector_address(self) -> Any:
        element = self.context.get_data_type(self.kinds[0].dtype)
        return self.ir.bitcast(self.address(0), ir.VectorType(element, WIDTH).as_pointer())

    def as_floats(self, vector: Any) -> Any:
        return vector if vector.type == _LANES.machine else self.ir.sitofp(vector, _LANES.machine)

    def collected(self, address_of_lane: Callable[[int], Any]) -> Any:
        vector = _LANES.machine(ir.Undefined)
        for lane in range(WIDTH):
            vector = self.ir.insert_element(vector, self.ir.load(address_of_lane(lane)), _I32(lane))
        return vector

    def chosen(self, comparison: str, one: Any, other: Any) -> Any:
        return self.ir.select(self.ir.fcmp_ordered(comparison, one, other), one, other)

    def folded(self, combine: Callable[[Any, Any], Any]) -> Any:
        vector = self.lanes(0)
        for distance in (4, 2, 1):
            vector = combine(vector, self.shuffled(vector, [lane ^ distance for lane in range(WIDTH)]))
        return self.ir.extract_element(vector, _I32(0))

    def built_in(self, name: str, result: Any, *arguments: Any) -> Any:
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        return self.ir.call(self.ir.module.declare_intrinsic(f"llvm.{name}", fnty=kind), arguments)


def _compiled_as(result: Any, write: Callable[[_Code], Any]) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        typer = functools.wraps(function)(lambda *_: result)  # Numba reads the parameters from it.
        type_callable(function)(lambda _: typer)
        _lower(function, write, types.VarArg(types.Any))
        return function

    return register


def _lower(function: Any, write: Callable[[_Code], Any], *kinds: Any) -> None:
    lower_builtin(function, *kinds)(lambda context, ir, called, values: write(_Code(context, ir, called.args, values)))


def _operator(function: Any, instructions: dict[_Vector, str]) -> None:
    def write(code: _Code) -> Any:
        instruction, sides = instructions[code.kinds[0]], (code.lanes(0), code.lanes(1))
        return code.ir.fcmp_ordered(instruction, *sides) if compares else getattr(code.ir, instruction)(*sides)

    compares = function in (operator.lt, operator.gt)
    type_callable(function)(lambda _: lambda one, other: (_MASK if compares else one) if one in instructions else None)
    _lower(function, write, _Vector, types.Any)


_operator(operator.add, {_LANES: "fadd", _WORDS: "add"})
_operator(operator.sub, {_LANES: "fsub"})
_operator(operator.mul, {_LANES: "fmul", _WORDS: "mul"})
_operator(operator.truediv, {_LANES: "fdiv"})
_operator(operator.lt, {_LANES: "<"})
_operator(operator.gt, {_LANES: ">"})
_operator(operator.and_, {_WORDS: "and_"})
_operator(operator.or_, {_WORDS: "or_"})
_operator(operator.xor, {_WORDS: "xor"})
_operator(operator.rshift, {_WORDS: "lshr"})


def _from(array: NDArray[Any], place: Place) -> NDArray[Any]:
    """The rest of the row."""
    *row, first = np.atleast_1d(place)
    return array[tuple(row)][first:]


@_compiled_as(_LANES, lambda code: code.lanes(0))
def filled(value: float) -> Lanes:
    return np.full(WIDTH, float(value))


@_compiled_as(_LANES, lambda code: code.as_floats(code.ir.load(code.vector_address(), align=4)))
def load(array: NDArray[Any], place: Place) -> Lanes:
    return _from(array, place)[:WIDTH].astype(float).reshape(WIDTH)


def _load_first(code: _Code) -> Any:
    address, count = code.vector_address(), code.repeated(code.number(2))
    kind, wanted = address.type.pointee, code.ir.icmp_signed("<", code.numbered(_I64(0)), count)
    name = f"masked.load.v{WIDTH}{kind.element.intrinsic_name}.p0"
    return code.as_floats(code.built_in(name, kind, address, _I32(4), wanted, kind(None)))


@_compiled_as(_LANES, _load_first)
def load_first(array: NDArray[Any], place: Place, count: int) -> Lanes:
    """From a row that is not padded: lanes after the first `count` are zero."""
    return np.r_[_from(array, place)[: max(count, 0)], np.zeros(WIDTH)][:WIDTH]


def _load_across(code: _Code) -> Any:
    first, step = code.address(0), cgutils.unpack_tuple(code.ir, code.array(0).shape)[-1]
    return code.collected(lambda lane: code.ir.gep(first, [code.ir.mul(step, _I64(lane))]))


@_compiled_as(_LANES, _load_across)
def load_across(array: Lanes, place: tuple[int, int, int]) -> Lanes:
    """Along the last axis but one."""
    return array[place[0], place[1] : place[1] + WIDTH, place[2]].copy()


def _gather(code: _Code) -> Any:
    values, indices = code.array(0).data, code.address(1)
    return code.collected(
        lambda lane: code.ir.gep(values, [code.ir.zext(code.ir.load(code.ir.gep(indices, [_I32(lane)])), _I64)])
    )


@_compiled_as(_LANES, _gather)
def gather(values: Lanes, indices: NDArray[np.uint32], place: Place) -> Lanes:
    return values[_from(indices, place)[:WIDTH]]


def _put(code: _Code) -> Any:
    code.ir.store(code.lanes(2), code.vector_address(), align=8)
    return code.context.get_dummy_value()


@_compiled_as(types.none, _put)
def put(array: Lanes, place: Place, lanes: Lanes | float) -> None:
    _from(array, place)[:WIDTH].reshape(WIDTH)[:] = lanes


@_compiled_as(_LANES, lambda code: code.chosen("<", code.lanes(0), code.lanes(1)))
def lesser(one: Lanes, other: Lanes | float) -> Lanes:
    return np.where(one < other, one, other)


@_compiled_as(_LANES, lambda code: code.chosen(">", code.lanes(0), code.lanes(1)))
def greater(one: Lanes, other: Lanes | float) -> Lanes:
    return np.where(one > other, one, other)


@_compiled_as(_LANES, lambda code: code.built_in(f"fabs.v{WIDTH}f64", _LANES.machine, code.lanes(0)))
def magnitude(lanes: Lanes) -> Lanes:
    return np.abs(lanes)


@_compiled_as(_LANES, lambda code: code.ir.select(code.values[0], code.lanes(1), code.lanes(2)))
def where(mask: Mask, one: Lanes | float, other: Lanes | float) -> Lanes:
    return np.where(mask, one, other).astype(float)


@_compiled_as(_MASK, lambda code: code.ir.icmp_signed("==", code.numbered(_I64(0)), code.repeated(code.number(0))))
def is_lane(number: int) -> Mask:
    return np.asarray(np.arange(WIDTH) == number)


@_compiled_as(types.float64, lambda code: code.folded(code.ir.fadd))
def total(lanes: Lanes) -> float:
    halves = lanes[:4] + lanes[4:]
    return float((halves[0] + halves[2]) + (halves[1] + halves[3]))


@_compiled_as(types.float64, lambda code: code.folded(lambda one, other: code.chosen(">", one, other)))
def largest(lanes: Lanes) -> float:
    return float(lanes.max())


@_compiled_as(types.float64, lambda code: code.folded(lambda one, other: code.chosen("<", one, other)))
def smallest(lanes: Lanes) -> float:
    return float(lanes.min())


@_compiled_as(types.int64, lambda code: code.ir.zext(code.ir.bitcast(code.values[0], ir.IntType(WIDTH)), _I64))
def bits(mask: Mask) -> int:
    return int(mask @ (1 << np.arange(WIDTH)))


@_compiled_as(types.int64, lambda code: code.ir.cttz(code.number(0), ir.IntType(1)(1)))
def lowest_bit(members: int) -> int:
    """The number of the lowest bit that is set."""
    return (members & -members).bit_length() - 1


@_compiled_as(_WORDS, lambda code: code.numbered(code.number(0)))
def counting(first: int) -> Words:
    return np.arange(first, first + WIDTH, dtype=np.uint64)


@_compiled_as(_WORDS, lambda code: code.ir.bitcast(code.values[0], _WORDS.machine))
def as_words(lanes: Lanes) -> Words:
    return lanes.view(np.uint64)


@_compiled_as(_LANES, lambda code: code.ir.bitcast(code.values[0], _LANES.machine))
def as_lanes(words: Words) -> Lanes:
    return words.view(np.float64)
