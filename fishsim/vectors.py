"""Packs: a few replicates' numbers side by side, which a kernel treats as one number.

Arithmetic and comparisons act on each replicate alone, and a plain number stands for them all.
A kernel may branch on `some` of a pack, but must then `choose` so that each replicate gets the very bits
that it would get in any other company.

In kernels, avoid `:=` and a `*` within a tuple: Numba fails on some uses of each.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model

from fishsim.arrays import Array
from fishsim.jit import inline

Pack = Any
"""Numbers, whole numbers, or the answers to a comparison. It exists only within kernels."""

LANES = 16 if "+avx512f" in codegen.get_host_cpu_features() else 8
"""The replicates in a pack. They fill several registers, so that one need not wait for another's results.
No result depends on their number."""
ROWS_AT_ONCE = 18
"""Memory is about half as fast when many more rows are read side by side. So a kernel takes a pack through
more steps than that only if it has much to compute, or many sums to keep in the processor's registers."""
_AHEAD = range(32, 32 + LANES, 8)
"""Where a row is fetched ahead. The processor does not foresee enough by itself."""


class _Kind(types.Type):
    def __init__(self, lane: Any) -> None:
        self.lane = lane
        super().__init__(f"Pack({lane})")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        plain = isinstance(other, types.Integer) or (isinstance(other, types.Float) and self is _REAL)
        return Conversion.safe if plain and self is not _TRUTH else None


_REAL, _WHOLE, _TRUTH = _Kind(types.float64), _Kind(types.int64), _Kind(types.boolean)


@register_model(_Kind)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Kind) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.lane).get_value_type(), LANES))


def _repeat(builder: Any, value: Any) -> Any:
    empty, places = ir.VectorType(value.type, LANES)(ir.Undefined), ir.VectorType(ir.IntType(32), LANES)
    return builder.shuffle_vector(
        builder.insert_element(empty, value, ir.IntType(32)(0)), empty, places(None)
    )


@lower_cast(types.Number, _Kind)
def _from_number(context: Any, builder: Any, source: Any, target: _Kind, value: Any) -> Any:
    return _repeat(builder, context.cast(builder, value, source, target.lane))


def _llvm(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}"), arguments)


def _define(function: Any, count: int, ways: dict[_Kind, Any], result: _Kind | None = None) -> None:
    """Let a built-in act on packs. Each way is the name of LLVM's instruction, or a function to emit it."""

    class Typing(AbstractTemplate):
        def generic(self, given: Any, _: Any) -> Any:
            kinds = {kind for kind in given if isinstance(kind, _Kind)}
            if len(given) == count and len(kinds) == 1 and (kind := kinds.pop()) in ways:
                return (result or kind)(*[kind] * count)
            return None

    infer_global(function)(Typing)
    for kind, way in ways.items():
        emit = getattr(ir.IRBuilder, way) if isinstance(way, str) else way
        lower_builtin(function, *[kind] * count)(
            lambda _, builder, __, given, emit=emit: emit(builder, *given)
        )


def _compare(sign: str) -> Callable[..., Any]:
    compare = ir.IRBuilder.fcmp_unordered if sign == "!=" else ir.IRBuilder.fcmp_ordered
    return lambda builder, a, b: compare(builder, sign, a, b)


for _name, _ways in {
    "add": {_REAL: "fadd", _WHOLE: "add"},
    "sub": {_REAL: "fsub", _WHOLE: "sub"},
    "mul": {_REAL: "fmul", _WHOLE: "mul"},
    "truediv": {_REAL: "fdiv"},
    "lshift": {_WHOLE: "shl"},
    "rshift": {_WHOLE: "ashr"},
    "and_": {_TRUTH: "and_"},
    "or_": {_TRUTH: "or_"},
    "xor": {_TRUTH: "xor"},
}.items():
    _define(getattr(operator, _name), 2, _ways)
    _define(getattr(operator, f"i{_name.rstrip('_')}"), 2, _ways)
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define(getattr(operator, _name), 2, {_REAL: _compare(_sign)}, _TRUTH)
_define(operator.neg, 1, {_REAL: "fneg"})
_define(operator.invert, 1, {_TRUTH: lambda builder, a: builder.xor(a, a.type([1] * LANES))})
_define(abs, 1, {_REAL: lambda builder, a: _llvm(builder, f"fabs.v{LANES}f64", a.type, a)})
# Where either is undefined, they give the second.
_define(min, 2, {_REAL: lambda builder, a, b: builder.select(_compare("<")(builder, a, b), a, b)})
_define(max, 2, {_REAL: lambda builder, a, b: builder.select(_compare(">")(builder, a, b), a, b)})


_instruction: Callable[[Any], Callable[..., Any]] = intrinsic
"""Its function is given the arguments' types, and returns a signature and a function that emits the code."""


@_instruction
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a × b + c, in one instruction where the processor has it. It also takes plain numbers."""
    kind, name = (_REAL, f"v{LANES}f64") if _REAL in (a, b, c) else (types.float64, "f64")
    return kind(kind, kind, kind), lambda _, at, __, given: _llvm(
        at, f"fmuladd.{name}", given[0].type, *given
    )


@_instruction
def choose(_: Any, test: Any, this: Any, otherwise: Any) -> Any:
    return _REAL(_TRUTH, _REAL, _REAL), lambda _, builder, __, given: builder.select(*given)


@_instruction
def some(_: Any, test: Any) -> Any:
    """Whether it holds for any replicate of the pack."""

    def emit(_: Any, builder: Any, __: Any, given: Any) -> Any:
        return builder.icmp_unsigned("!=", builder.bitcast(given[0], ir.IntType(LANES)), ir.IntType(LANES)(0))

    return types.boolean(_TRUTH), emit


def _reinterpret(source: _Kind, target: _Kind) -> Callable[[Pack], Pack]:
    def emit(context: Any, builder: Any, _: Any, given: Any) -> Any:
        return builder.bitcast(given[0], context.get_value_type(target))

    return _instruction(lambda _, value: (target(source), emit))


to_bits, from_bits = _reinterpret(_REAL, _WHOLE), _reinterpret(_WHOLE, _REAL)
packed = _reinterpret(_REAL, _REAL)
"""Returns a pack that holds one number throughout."""


def _find(context: Any, builder: Any, kinds: Any, given: Any) -> tuple[Any, Any]:
    """Return the address of an array's row, and its width. An axis of one entry stands for any index."""
    array = context.make_array(kinds[0])(context, builder, given[0])
    *lengths, width = cgutils.unpack_tuple(builder, array.shape)
    indices = cgutils.unpack_tuple(builder, given[1]) if len(lengths) > 1 else [given[1]] * len(lengths)
    address, stride, zero = array.data, width, width.type(0)
    for length, index in reversed(list(zip(lengths, indices, strict=True))):
        step = builder.select(builder.icmp_signed("==", length, width.type(1)), zero, stride)
        address, stride = builder.gep(address, [builder.mul(index, step)]), builder.mul(stride, length)
    return address, width


def _each_way(builder: Any, row: Any, width: Any, first: Any, whole: Any, partly: Any) -> Any:
    """Emit the access to a pack that lies within a row, and that to one which does not."""
    start, pack = builder.gep(row, [first]), ir.VectorType(ir.DoubleType(), LANES)
    left, place = builder.sub(width, first), builder.bitcast(start, pack.as_pointer())
    with builder.if_else(builder.icmp_signed(">=", left, left.type(LANES)), likely=True) as (within, beyond):
        with within:
            whole(place)
            for line in _AHEAD:
                ahead = builder.bitcast(builder.gep(start, [first.type(line)]), cgutils.voidptr_t)
                _llvm(builder, "prefetch.p0", ir.VoidType(), ahead, *map(cgutils.int32_t, (0, 3, 1)))
        with beyond:
            lanes = ir.VectorType(left.type, LANES)(list(range(LANES)))
            partly(place, builder.icmp_signed("<", lanes, _repeat(builder, left)))


def _index(values: Any) -> Any:
    return types.UniTuple(types.intp, values.ndim - 1) if values.ndim > 2 else types.intp


@_instruction
def get(_: Any, values: Any, row: Any, first: Any) -> Any:
    """Return the pack of `values[row]` that begins at replicate `first`.

    One row stands for all rows, and one entry for all replicates. Past the last replicate, the pack is
    filled with the row's first. An array of one axis is its own row.
    """

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        row, width = _find(context, builder, signature.args, given)
        found = cgutils.alloca_once(builder, kind := context.get_value_type(_REAL))

        def partly(place: Any, inside: Any) -> None:
            builder.store(filling := _repeat(builder, builder.load(row)), found)
            with builder.if_then(builder.icmp_signed(">", width, width.type(1))):
                name = f"masked.load.v{LANES}f64.p0"
                builder.store(_llvm(builder, name, kind, place, cgutils.int32_t(8), inside, filling), found)

        _each_way(
            builder, row, width, given[2], lambda at: builder.store(builder.load(at, align=8), found), partly
        )
        return builder.load(found)

    fits = values.layout == "C" and values.dtype == types.float64
    return (_REAL(values, _index(values), types.intp), emit) if fits else None


@_instruction
def put(_: Any, values: Any, row: Any, first: Any, pack: Any) -> Any:
    """Store a pack where `get` finds it, as far as there are replicates."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        def partly(place: Any, inside: Any) -> None:
            name = f"masked.store.v{LANES}f64.p0"
            _llvm(builder, name, ir.VoidType(), given[3], place, cgutils.int32_t(8), inside)

        row, width = _find(context, builder, signature.args, given)
        _each_way(builder, row, width, given[2], lambda at: builder.store(given[3], at, align=8), partly)
        return context.get_dummy_value()

    fits = values.layout == "C" and values.dtype == types.float64
    return (types.none(values, _index(values), types.intp, _REAL), emit) if fits else None


@_instruction
def _all_fit(_: Any, replicates: Any, arrays: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        fit = cgutils.true_bit
        for kind, array in zip(arrays, cgutils.unpack_tuple(builder, given[1]), strict=True):
            width = builder.extract_value(
                context.make_array(kind)(context, builder, array).shape, kind.ndim - 1
            )
            each, one = (builder.icmp_signed("==", width, other) for other in (given[0], width.type(1)))
            fit = builder.and_(fit, builder.or_(each, one))
        return fit

    return types.boolean(types.intp, arrays), emit


@inline
def packs(replicates: int, arrays: tuple[Array, ...]) -> Iterable[int]:
    """Return the first replicate of each pack, if the `arrays` to be read are of those replicates."""
    if not _all_fit(replicates, arrays):
        raise ValueError("An array has neither one entry nor one for each replicate.")
    return range(0, replicates, LANES)


@inline
def within(value: Pack, low: Pack, high: Pack) -> Pack:
    return min(max(value, low), high)
