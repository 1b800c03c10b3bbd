"""Clocks of short Thumb sequences, against sums worked out from the table in simulator/thumb/__init__.py."""

import random
from collections import OrderedDict

import numpy as np
import pytest

from vsrphone.simulator.boards import Cache, Flash, shipped_boards
from vsrphone.simulator.cores import CORTEX_M0PLUS, CORTEX_M4, STAGES
from vsrphone.simulator.machine import CortexMachine
from vsrphone.target import toolchain

TABLE, RAM, SIZE = 0x10000, 0x40000, 0x50000
RETURN_CLOCKS = {CORTEX_M4: 3, CORTEX_M0PLUS: 2}

# r0 points into RAM, and r1 is 0.
M4 = [
    ("add r1, r2, r3, lsl #2; lsl r1, r2, r3; mla r1, r2, r3, r1; smlad r1, r2, r3, r1; umlal r1, r2, r3, r3", 5),
    ("ldr r2, [r0]; adds r2, r2, r2", 2 + 1),
    ("ldr r2, [r0, r1]; ldr r3, [r0]; ldrb r3, [r0, #4]", 4),
    ("str r0, [r0]; nop; ldr r2, [r0]; ldr r3, [r2]", 1 + 1 + 2 + 2),
    ("ldr r2, [r0], #4; ldr r3, [r0]", 2 + 2),
    ("ldr.w r2, [r0]; ldr.w r3, [r0]", 3),
    ("ldr r2, [r0]; ldr.w r3, [r0]", 2 + 2),
    ("ldr r2, [r0, r1]; str r2, [r0, #20]", 3),
    ("ldr r2, [r0, r1]; str r2, [r0, r1]", 3),
    ("str r2, [r0]; str r2, [r0, #4]; str r2, [r0, r1]", 1 + 1 + 2),
    ("str r2, [r0]; ldr r2, [r0, #4]", 2 + 2),
    ("adds r0, #4; ldr r2, [r0]", 1 + 1 + 2),
    ("adds r0, #4; nop; ldr r2, [r0]", 1 + 1 + 2),
    ("ldrd r2, r3, [r0]; ldm r0, {r1-r3}; stm r0, {r1-r3}", 3 + 4 + 4),
    ("ldrh r2, [r0, #1]; nop; ldr r2, [r0, #2]; nop; ldr r2, [r0, #1]", 3 + 1 + 3 + 1 + 4),
    ("cmp r1, #0; ite eq; moveq r2, #1; ldrne r2, [r0]", 1 + 0 + 1 + 1),
    ("cmp.w r1, #0; it eq; moveq r2, #1", 3),
    ("movs r1, #10; 1: subs r1, #1; bne 1b", 1 + 10 + 9 * 3 + 1),
    ("b 1f; nop; 1: nop.w", 3 + 1),
    ("b 1f; nop; nop; 1: nop.w", 3 + 1 + 1),
    ("cbz r1, 1f; nop; 1: cbnz r1, 2f; nop; 2:", 3 + 1 + 1),
    ("tbb [pc, r1]; .byte 2, 0; movs r2, #0", 6),
    ("adr.w r2, 1f + 1; push {r1, r2}; pop {r1, pc}; 1:", 1 + 3 + (3 + 3)),
    ("udiv r2, r1, r0", 2),
    ("mvn r2, #0; movs r3, #1; udiv r2, r2, r3", 2 + 11),
]
M0PLUS = [
    ("adds r1, r2, r3; lsls r1, r2; muls r1, r2", 3),
    ("ldr r2, [r0]; ldrb r3, [r0, r1]; str r2, [r0]", 6),
    ("stm r0!, {r1-r3}; ldm r0!, {r1, r2}", 4 + 3),
    ("movs r1, #10; 1: subs r1, #1; bne 1b", 1 + 10 + 9 * 2 + 1),
    ("mov r3, lr; bl 1f; 1: mov lr, r3", 1 + 3 + 1),
]
CASES = [*((CORTEX_M4, *case) for case in M4), *((CORTEX_M0PLUS, *case) for case in M0PLUS)]
OTHERS = {
    "read": "ldr r1, [r0]",
    "straight": "nop.w; " * 63 + "nop",
    "slow": "ldm r0, {r1-r3}; ldm r0, {r1-r3}; nop.w; nop.w; " * 16,
    "marks": "nop; mov r5, r5; ldr r1, [r0]; mov r4, r4",
    "nested": "push {r4, lr}; sub sp, #100; add sp, #100; pop {r4, lr}",
}


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    bodies = {f"case{index}": text for index, (_, text, _) in enumerate(CASES)} | OTHERS
    source = tmp_path_factory.mktemp("timing") / "cases.s"
    functions = (f".balign 64\n.global {name}\n{name}: {text}\nbx lr\n" for name, text in bodies.items())
    source.write_text(".syntax unified\n.thumb\n" + "".join(functions))
    return toolchain.build([source], core=toolchain.CORTEX_M4)


def waits(machine, address, *arguments):
    machine.call(address, *arguments)
    bare, *chips = machine.take_counts().clocks.sum(axis=1).tolist()
    return [clocks - bare for clocks in chips]


@pytest.mark.parametrize("index", range(len(CASES)), ids=[f"{core}: {text}" for core, text, _ in CASES])
def test_pipeline_clocks(program, index):
    core, _, clocks = CASES[index]
    machine = CortexMachine(program.code, RAM, SIZE, core)
    machine.call(program.symbols[f"case{index}"], RAM, 0)
    assert machine.take_counts().clocks.sum() == clocks + RETURN_CLOCKS[core]


def test_marks_book_clocks_and_waits_to_stages_and_the_stack_is_measured(program):
    machine = CortexMachine(program.code, RAM, SIZE, CORTEX_M4, [Flash(7, 64)])
    machine.call(program.symbols["marks"], TABLE)
    bare, chip = (dict(zip(STAGES, row, strict=True)) for row in machine.take_counts().clocks.tolist())
    assert (bare["frontend"], bare["search"], bare["emission"]) == (1, 1 + 2, 1 + 3)
    assert (chip["frontend"], chip["search"], chip["emission"]) == (1 + 7, 1 + 2 + 7, 1 + 3)
    machine.call(program.symbols["nested"])
    assert machine.stack_bytes == 108


def test_code_waits_for_each_line_less_what_was_read_ahead_until_it_is_cached(program):
    flashes = [Flash(5, 16), Flash(5, 16, prefetch=True), Flash(5, 16, code_cache=Cache(64, 64))]
    machine = CortexMachine(program.code, RAM, SIZE, CORTEX_M4, flashes)
    # 16 lines of 4 clocks. A line that is read ahead takes 6.
    assert waits(machine, program.symbols["straight"]) == [16 * 5, 5 + 15 * 2, 16 * 5]
    assert waits(machine, program.symbols["straight"])[::2] == [16 * 5, 0]
    # 16 lines of 10 clocks, and one for the return.
    machine = CortexMachine(program.code, RAM, SIZE, CORTEX_M4, flashes)
    assert waits(machine, program.symbols["slow"], RAM) == [17 * 5, 5, 17 * 5]


@pytest.mark.parametrize("lines, ways", [(8, 8), (16, 1), (32, 2), (0, 1)])
def test_data_misses_are_those_of_a_least_recently_used_cache(program, lines, ways):
    flash = Flash(3, 16, data_cache=Cache(lines, ways))
    machine = CortexMachine(program.code, RAM, SIZE, CORTEX_M4, [flash, Flash(1)])
    waits(machine, program.symbols["read"], RAM)
    sets, choose = [OrderedDict() for _ in range(lines // ways)], random.Random(0)
    for _ in range(500):
        address, hit = TABLE + 4 * choose.randrange(8 * (lines or 8)), False
        if sets:
            held = sets[address // 16 % len(sets)]
            hit = held.pop(address // 16, False)
            held[address // 16] = True
            if len(held) > ways:
                held.popitem(last=False)
        assert waits(machine, program.symbols["read"], address) == [0 if hit else 3, 1]


def test_data_that_streams_through_a_shared_cache_evicts_code(program):
    flash = shipped_boards()["rp2040"].timing.flash
    machine = CortexMachine(program.code, RAM, SIZE, CORTEX_M4, [flash])
    straight = program.symbols["straight"]
    assert [waits(machine, straight), waits(machine, straight)] == [[32 * 56], [0]]
    for address in np.arange(TABLE, TABLE + 16_384, 8).tolist():
        machine.call(program.symbols["read"], address)
    assert machine.take_counts().data_misses[1] == 2048
    assert waits(machine, straight) == [32 * 56]
