"""A call's clocks and cache misses, function by function.

The binaries name only their global functions, so a static one counts with the function that called it.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from vsrphone.simulator import arm
from vsrphone.simulator.machine import Computer, CortexMachine, Counts


class Stretch(NamedTuple):
    """What was counted from one call or return to the next. `stack` names the functions, outermost first."""

    stack: tuple[str, ...]
    is_entry: bool
    counts: Counts


def watch(machine: Computer, symbols: Mapping[str, int], stretches: list[Stretch]) -> None:
    """From now on, book the machine's counts to `stretches`.

    As a debugger does, this puts an undefined instruction at each function's start and return address, in a copy of
    the program. A stop costs the count a clock or so.
    """
    inner: Any = machine
    run, plain, registers = inner._run, inner._program, machine.registers
    shift = 1 if isinstance(machine, CortexMachine) else 2
    names = {address & ~1: name for name, address in symbols.items() if not name.endswith("_bytes")}
    trapped = plain.copy()
    trapped[[address >> shift for address in names if address >> shift < len(plain)]] = plain[-1]

    def watched_run(clock_limit: int) -> int:
        stack: list[tuple[str, int]] = []  # each function, and where it returns to
        while True:
            pc, depth = int(registers[arm.PC]) & ~1, len(stack)
            while stack and stack[-1][1] == pc:  # after a tail call, several end together
                stack.pop()
            if is_entry := pc in names and len(stack) == depth and names[pc] not in dict(stack):
                stack.append((names[pc], back := int(registers[arm.LR]) & ~1))
                if back >> shift < len(plain):
                    trapped[back >> shift] = plain[-1]
            inner._program = plain
            outcome = run(int(inner._state["clock"][0]))  # past the trap, up to the next jump
            inner._program = trapped
            if outcome == arm.OUT_OF_TIME:
                outcome = run(clock_limit)
            stretches.append(Stretch(tuple(name for name, _ in stack), is_entry, machine.take_counts()))
            stop = (int(registers[arm.PC]) & ~1) >> shift
            if outcome != arm.BAD_INSTRUCTION or plain[stop] == plain[-1]:
                return int(outcome)

    inner._run = watched_run
