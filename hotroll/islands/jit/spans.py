"""Spans: bare pointers in place of arrays.

A numba array is seven machine words, and each index is tested for being negative. A named tuple of twenty
arrays is thus slow to pass and slow to compile. `spans` turns one into the same tuple of pointers.
With NUMBA_BOUNDSCHECK=1 it leaves the arrays as they are, so that every index is checked.
"""

import operator
from typing import Any

import numba
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable


class Span(types.Type):
    """A C-ordered array of one or two dimensions that knows only its start and its row length."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"span({dtype}, {ndim})")

    @property
    def mangling_args(self) -> Any:
        return "Span", (self.dtype, self.ndim)


@register_model(Span)
class _SpanModel(models.StructModel):
    def __init__(self, manager: Any, span: Span) -> None:
        stride = [("stride", types.intp)] if span.ndim == 2 else []
        super().__init__(manager, span, [("data", types.CPointer(span.dtype)), *stride])


def _span_of(member: Any) -> Any:
    if isinstance(member, types.Array) and member.layout == "C" and not numba.config.BOUNDSCHECK:  # type: ignore[attr-defined]
        return Span(member.dtype, member.ndim)
    if isinstance(member, types.NamedTuple):
        return types.NamedTuple([_span_of(each) for each in member], member.instance_class)
    return member


def _convert(context: Any, builder: Any, value: Any, old: Any, new: Any) -> Any:
    if isinstance(new, types.NamedTuple):
        members = zip(cgutils.unpack_tuple(builder, value), old, new, strict=True)
        return context.make_tuple(builder, new, [_convert(context, builder, *member) for member in members])
    if not isinstance(new, Span):
        return value
    array, span = context.make_array(old)(context, builder, value), context.make_helper(builder, new)
    span.data = array.data
    if new.ndim == 2:
        span.stride = builder.extract_value(array.shape, 1)
    return span._getvalue()


def _spans(_: Any, arrays: Any) -> Any:
    """The named tuple `arrays` with spans for its arrays; the caller keeps the arrays alive."""
    result = _span_of(arrays)

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return _convert(context, builder, arguments[0], arrays, result)

    return result(arrays), generate


spans: Any = intrinsic(_spans)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    span = context.make_helper(builder, signature.args[0], arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(span.data, [builder.mul(index, span.stride) if signature.args[0].ndim == 2 else index])


@type_callable(operator.getitem)
def _type_getitem(_: Any) -> Any:
    def typer(span: Any, index: Any) -> Any:
        if isinstance(span, Span) and isinstance(index, types.Integer):
            return span.dtype if span.ndim == 1 else Span(span.dtype, 1)
        return None

    return typer


@lower_builtin(operator.getitem, Span, types.Integer)
def _getitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _address(context, builder, signature, arguments)
    if not isinstance(signature.return_type, Span):
        return context.unpack_value(builder, signature.return_type, address)
    row = context.make_helper(builder, signature.return_type)
    row.data = address
    return row._getvalue()


@type_callable(operator.setitem)
def _type_setitem(_: Any) -> Any:
    def typer(span: Any, index: Any, value: Any) -> Any:
        return types.none if isinstance(span, Span) and span.ndim == 1 and isinstance(index, types.Integer) else None

    return typer


@lower_builtin(operator.setitem, Span, types.Integer, types.Any)
def _setitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, dtype = _address(context, builder, signature, arguments), signature.args[0].dtype
    if isinstance(dtype, types.Record):
        cgutils.raw_memmove(builder, address, arguments[2], context.get_constant(types.intp, dtype.size), 1)
    else:
        context.pack_value(builder, dtype, context.cast(builder, arguments[2], signature.args[2], dtype), address)
    return context.get_dummy_value()
