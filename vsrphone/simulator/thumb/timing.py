"""The clocks of each instruction on the Cortex-M4 and Cortex-M0+, with no wait states. `__init__.py` has the table.

What two neighbours cost or save together is known before the run, and is booked to the first of them. The interpreter
adds only what depends on values: divisions, unaligned addresses and the flash.
"""

from vsrphone.simulator.thumb import instruction as op
from vsrphone.simulator.thumb.instruction import ZERO, Instruction

_LOADS = range(op.LDR, op.STR)
_STORES = range(op.STR, op.LDRD)
_SINGLES = range(op.LDR, op.LDRD)
_TRANSFERS = (*range(op.LDR, op.BRANCH), op.TBB, op.TBH)
_REFILL_CLOCKS = 2


def m0plus_clocks(instruction: Instruction, following: Instruction, address: int) -> tuple[int, int]:
    """If the next instruction follows, and if this one jumps."""
    if instruction.operation in (op.LDM, op.STM):
        return 1 + instruction.distance, 3 + instruction.distance
    return 2 if instruction.operation in _SINGLES else 1, 3 if instruction.size == 4 else 2


def _m4_alone(instruction: Instruction) -> int:
    operation = instruction.operation
    if operation in _STORES:
        return 1 if instruction.rm == ZERO else 2
    if operation in _LOADS or operation in (op.MOVE_PAIR, op.DIVIDE):
        return 2
    if operation in (op.LDRD, op.STRD, op.TBB, op.TBH):
        return 3
    return 1 + instruction.distance if operation in (op.LDM, op.STM) else 1


def _results(instruction: Instruction) -> set[int]:
    """The registers that are written too late to be the next instruction's address."""
    operation = instruction.operation
    if operation in (op.LONG_MLA, op.MOVE_PAIR):
        return {instruction.rd, instruction.ra}
    moved = {instruction.rn} if instruction.options & op.WRITES_BACK else set()
    return moved if operation in _STORES else moved | {instruction.rd}


def _m4_together(instruction: Instruction, following: Instruction, address: int) -> int:
    operation = instruction.operation
    if following.operation == op.IT:
        return -1 if instruction.size == 2 else 0
    if following.operation not in _TRANSFERS or (operation in _TRANSFERS and operation not in _SINGLES):
        return 0
    depends = bool(_results(instruction) & ({following.rn, following.rm} - {ZERO}))
    if operation in _LOADS:
        # The second's address goes out while the first's data comes in, unless it had to wait for a second fetch.
        straddles = following.size == 4 and (address + instruction.size) % 4
        overlaps = following.operation in _SINGLES and _m4_alone(following) == 2
        return -1 if overlaps and not depends and not straddles else 0
    if operation in _STORES:
        return int(instruction.rm == ZERO and (depends or following.operation in (*_LOADS, op.LDRD, op.LDM)))
    return int(depends)


def m4_clocks(instruction: Instruction, following: Instruction, address: int) -> tuple[int, int]:
    """If the next instruction follows, and if this one jumps. An address that comes from memory takes a clock more."""
    alone = _m4_alone(instruction)
    refill = _REFILL_CLOCKS + (instruction.operation in _TRANSFERS)
    return alone + _m4_together(instruction, following, address), alone + refill
