"""Machine code for a team that is one warp, with a thread for each lane."""

import operator
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.types import int32

from routewarp.kernels.language import lanes
from routewarp.kernels.language.machine_code.containers import cell_address
from routewarp.kernels.language.machine_code.types import Type
from routewarp.kernels.language.machine_code.unit import Rule, Rules, Unit
from routewarp.kernels.language.machine_code.writer import I1, I32, I64, Writer

WARPS = Rules()
ALL_LANES = I32(-1)
BUTTERFLY = I32(3)  # NVVM's number for the shuffle in which a lane reads from its own number xor a distance.


def special_register(writer: Writer, name: str) -> Any:
    return writer.intrinsic(f"llvm.nvvm.read.ptx.sreg.{name}", I32)


def _barrier(writer: Writer, team: Any = None) -> None:
    writer.intrinsic("llvm.nvvm.bar.warp.sync", ir.VoidType(), ALL_LANES)


@WARPS.of(lanes.sync)
def _sync(unit: Unit, team: Type) -> Any:
    return types.none, _barrier


def _shuffled(writer: Writer, value: Any, distance: int) -> Any:
    """What the lane at that distance holds."""
    if value.type == I64:
        halves = value, writer.lshr(value, I64(32))
        low, high = (writer.zext(_shuffled(writer, writer.trunc(half, I32), distance), I64) for half in halves)
        return writer.or_(low, writer.shl(high, I64(32)))
    operands = ALL_LANES, BUTTERFLY, value, I32(distance), I32(lanes.MOST_LANES - 1)
    return writer.extract_value(
        writer.intrinsic("llvm.nvvm.shfl.sync.i32", ir.LiteralStructType([I32, I1]), *operands), 0
    )


def _reduction(combine: Any) -> Rule:
    def rule(unit: Unit, team: Type, kind: Type) -> Any:
        def emit(writer: Writer, _: Any, value: Any) -> Any:
            _barrier(writer)  # A shuffle alone does not order memory.
            for distance in 16, 8, 4, 2, 1:
                value = writer.apply(combine, (kind, kind), value, _shuffled(writer, value, distance))
            return value

        return kind in (int32, types.int64) and (kind, emit)

    return rule


WARPS.of(lanes.team_least)(_reduction(min))
WARPS.of(lanes.team_bits)(_reduction(operator.or_))


@WARPS.of(cell_address)
def _address_in_32_bits(unit: Unit) -> Any:
    def emit(writer: Writer, table: Any, row: Any, column: Any) -> Any:
        # As two opaque instructions. Left to itself, LLVM keeps a pointer to every row, and the kernels spill.
        operands, kind = [row, writer.field(table, 1), column], ir.FunctionType(I32, [I32] * 3)
        # "n" admits a constant. The side effect keeps it from being hoisted, which cost up to 46 registers.
        offset = writer.asm(kind, "mad.lo.s32 $0, $1, $2, $3;", "=r,rn,r,rn", operands, side_effect=True)
        kind = ir.FunctionType(unit.cell_pointer, [I32, unit.cell_pointer])
        return writer.asm(kind, "mad.wide.s32 $0, $1, 4, $2;", "=l,r,l", [offset, writer.field(table, 0)], False)

    return types.none, emit
