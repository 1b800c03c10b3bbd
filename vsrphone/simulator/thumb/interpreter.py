"""Executes decoded Thumb instructions, and adds up the clocks that `timing` gave them."""

from typing import NamedTuple

import numpy as np

from vsrphone.jit.integers import int16, int64, uint32
from vsrphone.jit.kernels import inline_kernel, kernel
from vsrphone.simulator.arm import (
    BAD_ADDRESS,
    BAD_INSTRUCTION,
    BY_REGISTER,
    LR,
    OUT_OF_TIME,
    PASSES,
    PC,
    RETURN_ADDRESS,
    RETURNED,
    SP,
    WORD,
    shift,
    signed,
)
from vsrphone.simulator.thumb import instruction as op
from vsrphone.simulator.thumb.arithmetic import long_result_of, parallel, result_of, significant_bits
from vsrphone.simulator.thumb.flash import CODE, DATA, GRANULE_BITS, MOST_CHIPS, Flashes, miss

STATE = np.dtype(
    [
        ("flags", np.int64),  # NZCV
        ("greater", np.int64),  # the GE flags, as a mask of bytes
        ("clock", np.int64),  # of the core, without waits
        ("instructions", np.int64),
        ("lowest_sp", np.int64),
        ("stage", np.int64),
        ("booked", np.int64, 1 + MOST_CHIPS),  # the core's and each chip's clock when the stage began
        ("is_m4", np.int64),
    ]
)
_PASSES = np.array(PASSES)


class Memory(NamedTuple):
    """Three views of the same bytes. Flash ends where RAM starts."""

    octets: np.ndarray
    halfwords: np.ndarray
    words: np.ndarray
    ram_start: int


@kernel
def _book(states: np.ndarray, chips: np.ndarray, clocks: np.ndarray, clock: int) -> None:
    """Add the clocks since the last mark to the current stage."""
    state = states[0]
    for row in range(len(clocks)):
        now = clock + (chips[row - 1].waited if row else 0)
        clocks[row, state.stage] += now - state.booked[row]
        state.booked[row] = now


@inline_kernel
def _read_flash(flashes: Flashes, clock: int, address: int, side: int) -> None:
    granule = uint32(address >> GRANULE_BITS)
    flashes.used[granule, side] = clock
    if flashes.cached[granule, side] != (1 << len(flashes.chips)) - 1:
        miss(flashes, clock, int64(granule), side)


@inline_kernel
def _nzcv(result: int, carry: int, overflow: int) -> int:
    return result >> 28 & 8 | (result == 0) << 2 | carry << 1 | overflow


@kernel
def _unaligned(octets: np.ndarray, address: int, size: int, stores: bool, value: int) -> int:
    loaded = 0
    for index in range(size):
        if stores:
            octets[address + index] = value >> 8 * index
        loaded |= int64(octets[address + index]) << 8 * index
    return loaded


@kernel
def _divide(dividend: int, divisor: int) -> tuple[int, int]:
    """The quotient, and its clocks beyond the least: the divider skips leading zeros, and then does 4 bits a clock."""
    quotient = abs(dividend) // abs(divisor) if divisor else 0
    clocks = 1 + (significant_bits(quotient) + 3) // 4 if quotient else 0
    return (-quotient if (dividend < 0) != (divisor < 0) else quotient), clocks


@kernel
def run(
    code: np.ndarray,
    r: np.ndarray,
    states: np.ndarray,
    memory: Memory,
    flashes: Flashes,
    clocks: np.ndarray,
    clock_limit: int,
) -> int:
    """Execute from r[PC] until a jump to RETURN_ADDRESS, and return why it stopped.

    Adds to `clocks[row, stage]`: the bare core's row, then each chip's. After a fault r[PC] is where it was.
    """
    state, (octets, halfwords, words, ram_start) = states[0], memory
    clock, executed, lowest_sp, is_m4 = state.clock, state.instructions, state.lowest_sp, state.is_m4
    # The last result that set the flags stands for N and Z.
    last = 0 if state.flags & 4 else 1 | (state.flags & 8) << 28
    carry, overflow = state.flags >> 1 & 1, state.flags & 1
    pc = r[PC] & ~1
    conditions = 0  # of what is left of an IT block
    outcome = RETURNED if pc >> 1 < len(code) else BAD_ADDRESS
    while outcome == RETURNED:
        instruction = code[uint32(pc >> 1)]
        operation, options, rd = instruction.operation, int64(instruction.options), instruction.rd
        following = pc + int64(instruction.size)
        _read_flash(flashes, clock, following - 1, CODE)
        executed += 1
        if conditions:
            passes = _PASSES[uint32(conditions >> 4)] >> _nzcv(last, carry, overflow) & 1
            conditions = conditions & 0xE0 | conditions << 1 & 31 if conditions & 7 else 0
            options &= ~op.FLAGS_OUTSIDE_IT
            if not passes:
                pc, clock = following, clock + 1
                continue
        first, value, target = r[instruction.rn], int64(instruction.value), -1
        sets_flags = options & (op.SETS_FLAGS | op.FLAGS_OUTSIDE_IT)

        if operation <= op.EOR:
            second, form, shifted_out = (r[instruction.rm] + value) & WORD, int64(instruction.form), carry
            if form:
                distance = int64(instruction.distance)
                if form > BY_REGISTER:
                    form, distance = form - BY_REGISTER, r[instruction.ra] & 255
                second, shifted_out = shift(form, second, distance, carry)
            if operation <= op.SBC:
                if operation == op.ADD:
                    result = first + second
                elif operation == op.SUB:
                    second ^= WORD
                    result = first + second + 1
                elif operation == op.RSB:
                    first ^= WORD
                    result = first + second + 1
                else:
                    second ^= WORD if operation == op.SBC else 0
                    result = first + second + carry
                if sets_flags:
                    last, carry = result & WORD, result >> 32
                    overflow = ((first ^ result) & (second ^ result)) >> 31 & 1
            else:
                if operation == op.ORR:
                    result = first | second
                elif operation == op.AND:
                    result = first & second
                elif operation == op.EOR:
                    result = first ^ second
                else:
                    result = first & ~second if operation == op.BIC else first | second ^ WORD
                if sets_flags:
                    last, carry = result, second >> 31 if options & op.ROTATED else shifted_out
            r[rd] = result & WORD

        elif operation <= op.STRH:
            moved = (first + (r[instruction.rm] << int64(instruction.distance)) + value) & WORD
            address, stores = first if options & op.AFTER else moved, operation >= op.STR
            size = 4 if operation == op.LDR or operation == op.STR else 1
            if operation == op.LDRH or operation == op.LDRSH or operation == op.STRH:
                size = 2
            unaligned = address & (size - 1)
            if address + size > len(octets) or (stores and address < ram_start) or (unaligned and not is_m4):
                outcome = BAD_ADDRESS
                break
            if address < ram_start:
                _read_flash(flashes, clock, address, DATA)
            if unaligned:
                clock += 2 if size == 4 and address & 1 else 1
                if address < ram_start:
                    _read_flash(flashes, clock, address + size - 1, DATA)
                loaded = _unaligned(octets, address, size, stores, r[rd])
                if not stores:
                    r[rd] = int16(loaded) & WORD if operation == op.LDRSH else loaded
            elif operation == op.LDR:
                r[rd] = words[uint32(address >> 2)]
            elif operation == op.LDRB:
                r[rd] = octets[uint32(address)]
            elif operation == op.LDRSB:
                r[rd] = np.int8(octets[uint32(address)]) & WORD
            elif operation == op.LDRH:
                r[rd] = halfwords[uint32(address >> 1)]
            elif operation == op.LDRSH:
                r[rd] = int16(halfwords[uint32(address >> 1)]) & WORD
            elif operation == op.STR:
                words[uint32(address >> 2)] = r[rd]
            elif operation == op.STRH:
                halfwords[uint32(address >> 1)] = r[rd]
            else:
                octets[uint32(address)] = r[rd]
            if options & op.WRITES_BACK:
                r[instruction.rn] = moved
            if rd == PC:
                target = r[PC]

        elif operation == op.MLA:
            r[rd] = result = (first * r[instruction.rm] + r[instruction.ra]) & WORD
            if sets_flags:
                last = result
        elif operation == op.BRANCH:
            if _PASSES[instruction.distance] >> _nzcv(last, carry, overflow) & 1:
                target = value
        elif operation >= op.MLS:
            r[rd] = result_of(instruction, r) & WORD
        elif operation <= op.STM:
            is_pair, stores = operation <= op.STRD, operation == op.STRD or operation == op.STM
            span = 8 if is_pair else 4 * int64(instruction.distance)
            moved = (first + (value if is_pair else -span if options & op.DOWN else span)) & WORD
            address = moved if options & op.DOWN or (is_pair and not options & op.AFTER) else first
            if address & 3 or address + span > len(octets) or (stores and address < ram_start):
                outcome = BAD_ADDRESS
                break
            register = int64(instruction.ra) - 1
            for at in range(address, address + span, 4):
                if is_pair:
                    register = int64(rd if at == address else instruction.ra)
                else:
                    while not value & 1:
                        register, value = register + 1, value >> 1
                    register, value = register + 1, value >> 1
                if stores:
                    words[uint32(at >> 2)] = r[uint32(register)]
                else:
                    if at < ram_start:
                        _read_flash(flashes, clock + (at - address >> 2), at, DATA)
                    r[uint32(register)] = words[uint32(at >> 2)]
            if options & op.WRITES_BACK:
                r[instruction.rn] = moved
            if register == PC and not stores:
                target = r[PC]
        elif operation == op.LONG_MLA:
            result = long_result_of(instruction, r)
            r[instruction.ra], r[rd] = result & WORD, result >> 32 & WORD
        elif operation == op.PARALLEL:
            r[rd], greater = parallel(instruction, first, r[instruction.rm])
            if instruction.form == op.WRAPS:
                state.greater = greater
        elif operation == op.SEL:
            r[rd] = first & state.greater | r[instruction.rm] & ~state.greater
        elif operation == op.IT:
            conditions = value
        elif operation == op.CBZ or operation == op.CBNZ:
            if (first == 0) == (operation == op.CBZ):
                target = value
        elif operation == op.BX:
            target = (r[instruction.rm] + value) & WORD
        elif operation == op.TBB or operation == op.TBH:
            size = 1 if operation == op.TBB else 2
            address = (first + value + size * r[instruction.rm]) & WORD
            if address + size > len(octets):
                outcome = BAD_ADDRESS
                break
            if address < ram_start:
                _read_flash(flashes, clock, address, DATA)
            target = following + 2 * _unaligned(octets, address, size, False, 0)
        elif operation == op.DIVIDE:
            second = r[instruction.rm]
            result, steps = _divide(signed(first), signed(second)) if options & op.SIGNED else _divide(first, second)
            r[rd] = result & WORD
            clock += steps
        elif operation == op.MOVE_PAIR:
            r[rd], r[instruction.ra] = first, r[instruction.rm]
        elif operation == op.MARK:
            _book(states, flashes.chips, clocks, clock)
            state.stage = value
        else:
            outcome = BAD_INSTRUCTION
            break

        lowest_sp = min(lowest_sp, r[SP])
        if target < 0:
            pc, clock = following, clock + int64(instruction.clocks)
            continue
        if options & op.LINKS:
            r[LR] = following | 1
        pc, clock = target & ~1, clock + int64(instruction.jump_clocks)
        if pc == RETURN_ADDRESS:
            break
        if pc >> 1 >= len(code) or clock > clock_limit:
            outcome = OUT_OF_TIME if clock > clock_limit else BAD_ADDRESS
        elif pc & 2 and code[uint32(pc >> 1)].size == 4:  # it takes two fetches
            _read_flash(flashes, clock, pc, CODE)
            clock += is_m4

    r[PC] = pc
    state.flags, state.clock = _nzcv(last, carry, overflow), clock
    state.instructions, state.lowest_sp = executed, lowest_sp
    _book(states, flashes.chips, clocks, clock)
    return outcome
