"""The ARM9TDMI pipeline: executes decoded instructions and counts their clocks. `__init__.py` has the timings."""

import numpy as np

from vsrphone.jit.kernels import inline_kernel, kernel
from vsrphone.simulator.arm import (
    BAD_ADDRESS,
    BAD_INSTRUCTION,
    BY_REGISTER,
    IMMEDIATE,
    LR,
    LSL,
    OUT_OF_TIME,
    PC,
    RETURN_ADDRESS,
    RETURNED,
    SP,
    WORD,
    shift,
    signed,
)
from vsrphone.simulator.arm9 import decode as arm
from vsrphone.simulator.arm9.caches import (
    ARM940T,
    FETCHABLE,
    READABLE,
    WRITABLE,
    fetch_miss,
    read_miss,
    write_miss,
)

STATE = np.dtype(
    [
        ("flags", np.int64),  # NZCV
        ("clock", np.int64),  # of the pipeline, without waits
        ("instructions", np.int64),
        ("lowest_sp", np.int64),
        ("stage", np.int64),
        ("booked", np.int64, 3),  # each core's clock when the stage began
    ]
)


@inline_kernel
def _multiplier_steps(multiplier: int) -> int:
    """The multiplier takes 8 bits a clock, and stops when those left are all sign bits."""
    bits = ~multiplier if multiplier < 0 else multiplier
    return 1 + (bits >= 1 << 8) + (bits >= 1 << 16) + (bits >= 1 << 24)


@kernel
def _book(states: np.ndarray, caches: np.ndarray, clocks: np.ndarray, clock: int) -> None:
    """Add the clocks since the last mark to the current stage."""
    state = states[0]
    for core in range(3):
        now = clock + (caches[core - 1].waited if core else 0)
        clocks[core, state.stage] += now - state.booked[core]
        state.booked[core] = now


@kernel
def run(
    code: np.ndarray,
    r: np.ndarray,
    states: np.ndarray,
    memory: np.ndarray,
    halfwords: np.ndarray,
    words: np.ndarray,
    ram_start: int,
    caches: np.ndarray,
    lines: np.ndarray,
    clocks: np.ndarray,
    clock_limit: int,
) -> int:
    """Execute from r[PC] until a jump to RETURN_ADDRESS, and add to `clocks[core, stage]`. Returns why it stopped.

    `memory`, `halfwords` and `words` are views of the same bytes. After a fault r[PC] is the instruction's address.
    """
    state = states[0]
    flags, clock, executed, lowest_sp = state.flags, state.clock, state.instructions, state.lowest_sp
    pc = r[PC] & WORD
    # Registers that a load has not delivered yet: for an instruction issued now, and for one a clock later.
    late = later = 0
    jumped = True
    outcome = RETURNED
    while True:
        if jumped:
            if pc == RETURN_ADDRESS:
                break
            if pc & 3 or pc >> 2 >= len(code) or clock > clock_limit:
                outcome = OUT_OF_TIME if clock > clock_limit else BAD_ADDRESS
                break
            if lines[pc >> 4] & FETCHABLE != FETCHABLE:
                fetch_miss(caches, lines, clock, pc)
            jumped = False
        instruction = code[pc >> 2]
        r[PC] = ahead = (pc + 8) & WORD
        # The fetch stage runs two instructions ahead, also past a branch.
        if lines[ahead >> 4] & FETCHABLE != FETCHABLE:
            fetch_miss(caches, lines, clock, ahead)
        if instruction.reads & late:
            if instruction.reads & later:
                clock += 1
            clock += 1
            later = 0
        late, later = later, 0
        clock += 1
        executed += 1
        if not instruction.passes >> flags & 1:
            pc = (pc + 4) & WORD
            continue

        operation, options, rd = instruction.operation, instruction.options, instruction.rd
        first = r[instruction.rn]
        if operation < arm.MUL:
            form, second, carry = instruction.form, instruction.value & WORD, flags >> 1 & 1
            if form == IMMEDIATE:
                if options & arm.ROTATED:
                    carry = second >> 31
            elif form < BY_REGISTER:
                second, carry = shift(form, r[instruction.rm], second, carry)
            else:
                kind = form - BY_REGISTER + LSL
                second, carry = shift(kind, r[instruction.rm], r[instruction.rs] & 255, carry)
                clock += 1
                late = 0

            if operation <= arm.MVN:
                adds = True
                if operation == arm.ADD or operation == arm.CMN:
                    result = first + second
                elif operation == arm.SUB or operation == arm.CMP:
                    second ^= WORD
                    result = first + second + 1
                elif operation == arm.RSB:
                    first ^= WORD
                    result = first + second + 1
                elif operation == arm.ADC:
                    result = first + second + (flags >> 1 & 1)
                elif operation == arm.SBC:
                    second ^= WORD
                    result = first + second + (flags >> 1 & 1)
                elif operation == arm.RSC:
                    first ^= WORD
                    result = first + second + (flags >> 1 & 1)
                else:
                    adds = False
                    if operation == arm.MOV:
                        result = second
                    elif operation == arm.AND or operation == arm.TST:
                        result = first & second
                    elif operation == arm.ORR:
                        result = first | second
                    elif operation == arm.BIC:
                        result = first & ~second
                    elif operation == arm.MVN:
                        result = second ^ WORD
                    else:
                        result = first ^ second
                if options & arm.SETS_FLAGS:
                    overflow = flags & 1
                    if adds:
                        carry, overflow = result >> 32, ((first ^ result) & (second ^ result)) >> 31 & 1
                    flags = (result >> 28 & 8) | (result & WORD == 0) << 2 | carry << 1 | overflow
                if operation >> 2 != arm.TST >> 2:
                    r[rd] = result & WORD
                    if rd >= SP:
                        lowest_sp = min(lowest_sp, r[SP])
                        if rd == PC:
                            clock += 2
                            jumped = True
            else:
                moved = (first + second if options & arm.UP else first - second) & WORD
                address = moved if options & arm.BEFORE else first
                stored = r[rd]
                if options & arm.WRITES_BACK:
                    r[instruction.rn] = moved
                    lowest_sp = min(lowest_sp, r[SP])
                size = 4 if operation == arm.LDR or operation == arm.STR else 1
                if operation == arm.LDRH or operation == arm.LDRSH or operation == arm.STRH:
                    size = 2
                if address >= len(memory) or address & (size - 1) or (operation >= arm.STR and address < ram_start):
                    outcome = BAD_ADDRESS
                    break
                if operation < arm.STR:
                    if lines[address >> 4] & READABLE != READABLE:
                        read_miss(caches, lines, clock, address)
                    late |= 1 << rd
                    if operation == arm.LDR:
                        r[rd] = words[address >> 2]
                        if rd == PC:
                            clock += 4
                            jumped = True
                    else:
                        later = 1 << rd  # bytes and halfwords pass the rotator, a stage later
                        if operation == arm.LDRB:
                            r[rd] = memory[address]
                        elif operation == arm.LDRSB:
                            r[rd] = np.int8(memory[address]) & WORD
                        elif operation == arm.LDRH:
                            r[rd] = halfwords[address >> 1]
                        else:
                            r[rd] = np.int16(halfwords[address >> 1]) & WORD
                else:
                    caches[ARM940T].waited += 1  # its cache takes two clocks over a non-sequential write
                    if lines[address >> 4] & WRITABLE != WRITABLE:
                        write_miss(caches, lines, clock, address, 1)
                    if operation == arm.STR:
                        words[address >> 2] = stored
                    elif operation == arm.STRH:
                        halfwords[address >> 1] = stored
                    else:
                        memory[address] = stored

        elif operation == arm.MUL:
            multiplier = signed(r[instruction.rs])
            r[rd] = result = (r[instruction.rm] * multiplier + (first if options & arm.ACCUMULATES else 0)) & WORD
            if options & arm.SETS_FLAGS:
                flags = (result >> 28 & 8) | (result == 0) << 2 | flags & 3
            clock += 1 + _multiplier_steps(multiplier)
            late = 0
        elif operation == arm.BRANCH or operation == arm.BX:
            r[PC] = r[instruction.rm] if operation == arm.BX else instruction.value
            if options & arm.LINKS:
                r[LR] = pc + 4
            clock += 2
            jumped = True
        elif operation == arm.MULL:
            multiplicand, multiplier = r[instruction.rm], r[instruction.rs]
            if options & arm.SIGNED:
                multiplicand, multiplier = signed(multiplicand), signed(multiplier)
            result = multiplicand * multiplier + (first << 32 | r[rd] if options & arm.ACCUMULATES else 0)
            r[rd], r[instruction.rn] = result & WORD, result >> 32 & WORD
            if options & arm.SETS_FLAGS:
                flags = (result >> 60 & 8) | (result == 0) << 2 | flags & 3
            clock += 2 + _multiplier_steps(multiplier)
            late = 0
        elif operation == arm.LDM or operation == arm.STM:
            span = 4 * instruction.count
            address = first if options & arm.UP else first - span
            if bool(options & arm.BEFORE) == bool(options & arm.UP):
                address += 4
            end = address + span
            if address & 3 or address < (ram_start if operation == arm.STM else 0) or end > len(memory):
                outcome = BAD_ADDRESS
                break
            if operation == arm.STM:
                caches[ARM940T].waited += 1
            clock -= 1
            register = -1
            while address < end:
                register += 1
                if not instruction.value >> register & 1:
                    continue
                clock += 1
                if operation == arm.LDM:
                    if lines[address >> 4] & READABLE != READABLE:
                        read_miss(caches, lines, clock, address)
                    r[register] = words[address >> 2]
                else:
                    starts_burst = address & 15 == 0 or address == end - span
                    if starts_burst and lines[address >> 4] & WRITABLE != WRITABLE:
                        write_miss(caches, lines, clock, address, (min(end, (address | 15) + 1) - address) >> 2)
                    words[address >> 2] = r[register]
                address += 4
            if options & arm.WRITES_BACK:
                r[instruction.rn] = (first + span if options & arm.UP else first - span) & WORD
                lowest_sp = min(lowest_sp, r[SP])
            late = 0
            if operation == arm.LDM and register == PC:
                clock += 4
                jumped = True
            elif span == 4:
                clock += 1
            elif operation == arm.LDM:
                late = 1 << register
        elif operation == arm.MARK:
            _book(states, caches, clocks, clock)
            state.stage = instruction.value
        else:
            outcome = BAD_INSTRUCTION
            break

        if jumped:
            pc, late = r[PC] & WORD, 0
        else:
            pc = (pc + 4) & WORD

    r[PC] = pc
    state.flags, state.clock, state.instructions, state.lowest_sp = flags, clock, executed, lowest_sp
    _book(states, caches, clocks, clock)
    return outcome
