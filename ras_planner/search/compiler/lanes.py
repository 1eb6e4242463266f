"""A cost for each of a node's ways, held in one SIMD register.

Costs are 16-bit and saturate, so a forbidden way stays forbidden. numba does not vectorise
loops this short, so the operations are written in LLVM's portable vector instructions.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from ras_planner.ways import WAYS

FORBIDDEN = 0xFFFF

_I16 = ir.IntType(16)
_I32 = ir.IntType(32)
_I64 = ir.IntType(64)
_VECTOR = ir.VectorType(_I16, WAYS)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes_type: LanesType) -> None:
        super().__init__(manager, lanes_type, _VECTOR)


Lanes = Any
_LANES = LanesType()
_TABLE = types.Array(types.uint16, 2, "C")


def _operation(result: Any, *arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make an intrinsic of a function that takes LLVM's builder and emits the operation."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            return emit(builder, *values)

        typed = result(*arguments), generate
        typers = (lambda _, a: typed, lambda _, a, b: typed, lambda _, a, b, c: typed)
        return intrinsic(typers[len(arguments) - 1])

    return define


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WAYS}i16")
    return builder.call(function, values)


def _row_address(builder: Any, table: Any, row: Any) -> Any:
    data = builder.extract_value(table, 4)  # numba's arrays: meminfo, parent, size, itemsize, data
    cell = builder.gep(data, [builder.mul(row, _I64(WAYS))])
    return builder.bitcast(cell, _VECTOR.as_pointer())


def _shuffle(builder: Any, lanes: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(lanes, lanes, ir.VectorType(_I32, WAYS)(picks))


def _spread(builder: Any, value: Any) -> Any:
    return _shuffle(builder, builder.insert_element(_VECTOR(None), value, _I32(0)), [0] * WAYS)


@_operation(_LANES, _TABLE, types.int64)
def load(builder: Any, table: Any, row: Any) -> Any:
    return builder.load(_row_address(builder, table, row), align=2)


@_operation(_LANES, _TABLE, types.int64, _LANES)
def store(builder: Any, table: Any, row: Any, lanes: Any) -> Any:
    builder.store(lanes, _row_address(builder, table, row), align=2)
    return lanes


@_operation(_LANES, _LANES, _LANES)
def plus(builder: Any, a: Any, b: Any) -> Any:
    return _call(builder, "uadd.sat", _VECTOR, a, b)


@_operation(_LANES, _LANES)
def flip(builder: Any, lanes: Any) -> Any:
    """Swap each way with its reverse."""
    return _shuffle(builder, lanes, [(h + WAYS // 2) % WAYS for h in range(WAYS)])


@_operation(types.int64, _LANES)
def lowest(builder: Any, lanes: Any) -> Any:
    return builder.zext(_call(builder, "vector.reduce.umin", _I16, lanes), _I64)


@_operation(_LANES, _LANES)
def rebase(builder: Any, lanes: Any) -> Any:
    """Subtract the lowest cost from all, so that sums along a route do not saturate."""
    return builder.sub(lanes, _spread(builder, _call(builder, "vector.reduce.umin", _I16, lanes)))


@_operation(types.int64, _LANES)
def best_way(builder: Any, lanes: Any) -> Any:
    least = _spread(builder, _call(builder, "vector.reduce.umin", _I16, lanes))
    bits = builder.bitcast(builder.icmp_unsigned("==", lanes, least), ir.IntType(WAYS))
    return builder.cttz(builder.zext(bits, _I64), cgutils.false_bit)


@_operation(_LANES, _LANES, _TABLE, types.int64)
def extend(builder: Any, lanes: Any, table: Any, row: Any) -> Any:
    """One step of dynamic programming: for each k, the least of lanes[h] + table[row + h, k]."""
    rows = _row_address(builder, table, row)
    sums = []
    for h in range(WAYS):
        onward = builder.load(builder.gep(rows, [_I64(h)]), align=2)
        so_far = _shuffle(builder, lanes, [h] * WAYS)
        sums.append(_call(builder, "uadd.sat", _VECTOR, so_far, onward))
    while len(sums) > 1:
        sums = [*sums[2:], _call(builder, "umin", _VECTOR, sums[0], sums[1])]
    return sums[0]
