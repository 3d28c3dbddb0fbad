"""Lanes: eight 32-bit floats that one instruction works on. numba vectorises short loops badly, if at all.

Every operation here is exact or correctly rounded, so all processors give the same results.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from hotroll.islands.jit.records import LANES
from hotroll.islands.jit.spans import Span

_FLOATS, _INTS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)


class _LanesType(types.Type):
    pass


_lanes = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(_INTS, order))


def _spread(builder: Any, kind: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(kind, ir.Undefined), value, ir.IntType(32)(0))
    return _shuffled(builder, first, [0] * LANES)


def _as_lanes(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    return value if kind == _lanes else _spread(builder, _FLOATS, context.cast(builder, value, kind, types.float32))


def _address(context: Any, builder: Any, row_kind: Any, row: Any, index: Any) -> Any:
    holder = context.make_helper(builder, row_kind, row) if isinstance(row_kind, Span) else None
    data = (holder or context.make_array(row_kind)(context, builder, row)).data
    return builder.bitcast(builder.gep(data, [index]), _FLOATS.as_pointer())


def _lower(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _sqrt(builder: Any, value: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f32"), [value])


def _lanewise(build: Callable[..., Any], name: Any = None) -> Any:
    """A function for kernels, or the operator `name`, on lanes; a number stands for itself in every lane."""

    def function(*_: Any) -> Any:
        raise NotImplementedError("only kernels can call this")

    def typer(a: Any, b: Any = None, c: Any = None, d: Any = None) -> Any:
        return _lanes if name is None or a == _lanes else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(
            builder, *(_as_lanes(context, builder, *each) for each in zip(signature.args, values, strict=True))
        )

    type_callable(name or function)(lambda _: typer)
    lower_builtin(name or function, *((_lanes, types.Any) if name else (types.VarArg(types.Any),)))(generate)
    return function


_lanewise(ir.IRBuilder.fadd, operator.add)
_lanewise(ir.IRBuilder.fsub, operator.sub)
_lanewise(ir.IRBuilder.fmul, operator.mul)
spread = _lanewise(lambda builder, a: a)
sqrt = _lanewise(_sqrt)
lower = _lanewise(_lower)
higher = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
if_equal = _lanewise(
    lambda builder, a, b, then, otherwise: builder.select(builder.fcmp_ordered("==", a, b), then, otherwise)
)


@intrinsic
def _read(_: Any, row: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, row, *values), align=4)

    return _lanes(row, types.intp), generate


@intrinsic
def _write(_: Any, row: Any, start: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, row, *values[:2]), align=4)
        return context.get_dummy_value()

    return types.none(row, types.intp, _lanes), generate


@intrinsic
def _look_up(_: Any, row: Any, indices: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        zero, found = ir.IntType(64)(0), ir.Constant(_INTS, ir.Undefined)
        table = builder.bitcast(_address(context, builder, row, values[0], zero), ir.IntType(32).as_pointer())
        first = builder.bitcast(_address(context, builder, indices, *values[1:]), ir.FloatType().as_pointer())
        for lane in map(ir.IntType(32), range(LANES)):
            index = builder.fptosi(builder.load(builder.gep(first, [lane])), ir.IntType(64))
            found = builder.insert_element(found, builder.load(builder.gep(table, [index])), lane)
        return builder.sitofp(found, _FLOATS)

    return _lanes(row, indices, types.intp), generate


@intrinsic
def _numbered(_: Any, lanes: Any, start: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        first, limit = (_spread(builder, _INTS, builder.trunc(each, ir.IntType(32))) for each in values[1:])
        numbers = builder.xor(first, ir.Constant(_INTS, list(range(LANES))))
        high = builder.and_(builder.bitcast(values[0], _INTS), builder.neg(limit))
        return builder.bitcast(builder.or_(high, numbers), _FLOATS)

    return _lanes(_lanes, types.intp, types.intp), generate


@intrinsic
def _lowest_number(_: Any, lanes: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        least = values[0]
        for half in (4, 2, 1):
            least = _lower(builder, least, _shuffled(builder, least, [lane ^ half for lane in range(LANES)]))
        bits = builder.extract_element(builder.bitcast(least, _INTS), ir.IntType(32)(0))
        return builder.and_(builder.zext(bits, ir.IntType(64)), builder.sub(values[1], ir.IntType(64)(1)))

    return types.int64(_lanes, types.intp), generate


read: Any = _read
"""`read(row, start)`: the lanes from `row[start]` on."""
write: Any = _write
"""`write(row, start, lanes)`."""
look_up: Any = _look_up
"""`look_up(row, indices, start)`: entries of a row of 32-bit integers, at the lanes from `indices[start]` on."""
numbered: Any = _numbered
"""`numbered(lanes, start, count)`: with `start ^ lane` in the last bits of each; `count`, a power of two, bounds it."""
lowest_number: Any = _lowest_number
"""`lowest_number(lanes, count)`: the number that the lowest of some numbered lanes carries."""
