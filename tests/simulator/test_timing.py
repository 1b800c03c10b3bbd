"""Clocks of short sequences, against sums worked out from the tables in simulator/arm9/__init__.py."""

import numpy as np
import pytest

from vsrphone.simulator.cores import STAGES, backlog_seconds
from vsrphone.simulator.machine import Machine
from vsrphone.target.toolchain import build

RAM, SIZE = 0x10000, 0x40000
RETURN_CLOCKS = 3

# r0 points into RAM.
PIPELINE = [
    ("add r1, r2, r3, lsl #2", 1),
    ("add r1, r2, r3, lsl r2", 2),
    ("ldr r1, [r0]; add r2, r3, r3", 1 + 1),
    ("ldr r1, [r0]; add r2, r1, r0", 1 + 1 + 1),
    ("ldr r1, [r0]; add r3, r3, r3; add r2, r1, r0", 3),
    ("ldr r1, [r0], #4; add r2, r0, r0", 2),
    ("ldrb r1, [r0, #1]; add r2, r1, r0", 1 + 2 + 1),
    ("ldrsh r1, [r0]; add r3, r3, r3; add r2, r1, r0", 1 + 1 + 1 + 1),
    ("ldrb r1, [r0]; add r3, r3, r3; add r3, r3, r3; add r2, r1, r0", 4),
    ("ldrb r1, [r0]; add r2, r1, r0; add r3, r1, r0", 1 + 2 + 1 + 1),
    ("ldrb r1, [r0]; ldrb r2, [r0, #1]; add r3, r1, r1; add r3, r2, r2", 1 + 1 + 1 + 1 + 1),
    ("mov r3, #1; ldrb r1, [r0]; mul r2, r0, r3; add r2, r1, r0", 1 + 1 + 3 + 1),
    ("str r1, [r0]; strb r1, [r0]", 2),
    ("ldm r0, {r1-r3}; add r2, r2, r1", 3 + 1),
    ("ldm r0, {r1-r3}; add r2, r3, r1", 3 + 1 + 1),
    ("ldmib r0, {r1}; add r2, r1, r1", 2 + 1),
    ("stm r0, {r1-r5}", 5),
    ("stmib r0, {r1}", 2),
    ("mov r1, #255; mul r2, r0, r1", 1 + 3),
    ("mov r1, #255; mul r2, r1, r0", 1 + 5),
    ("mvn r1, #255; mla r2, r0, r1, r3", 1 + 3),
    ("mov r1, #256; mul r2, r0, r1", 1 + 4),
    ("mov r1, #0x1000000; mul r2, r0, r1", 1 + 6),
    ("mvn r1, #0; smull r2, r3, r0, r1", 1 + 4),
    ("mvn r1, #0; umlal r2, r3, r0, r1", 1 + 7),
    ("cmp r0, r0; mulne r2, r1, r0; ldmne r0, {r1-r3}; bne .", 4),
    ("b 1f; nop; 1:", 3),
    ("add pc, pc, #0; nop", 3),
    ("mov r1, #10; 1: subs r1, r1, #1; bne 1b", 1 + 10 * 1 + 9 * 3 + 1),
    ("adr r1, 1f; str r1, [r0]; ldr pc, [r0]; 1:", 1 + 1 + 5),
    ("adr r2, 1f; push {r1, r2}; pop {r1, pc}; 1:", 1 + 2 + (2 + 4)),
]
OTHERS = {
    "read": "ldr r1, [r0]",
    "sweep": "1: ldr r2, [r0], #4; subs r1, r1, #4; bne 1b",
    "four_stores": "str r1, [r0]; " * 4,
    "six_stores": "str r1, [r0]; " * 6,
    "store_then_read": "str r1, [r0]; ldr r1, [r0, #64]",
    "twelve_words": "stm r0, {r1-r12}",
    "read_and_dirty": "1: ldr r2, [r0]; str r2, [r0], #16; subs r1, r1, #16; bne 1b",
    "straight": "add r1, r1, r1; " * 61,
    "marks": "add r1, r1, r1; mov r5, r5; mul r2, r3, r1; mov r4, r4",
    "nested": "push {r4, lr}; sub sp, sp, #100; add sp, sp, #100; pop {r4, lr}",
}


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    bodies = {f"case{index}": text for index, (text, _) in enumerate(PIPELINE)} | OTHERS
    source = tmp_path_factory.mktemp("timing") / "cases.s"
    source.write_text("".join(f".balign 32\n.global {name}\n{name}: {text}\nbx lr\n" for name, text in bodies.items()))
    return build([source])


@pytest.fixture
def machine(program):
    return Machine(program.code, RAM, SIZE)


def waits(machine, address, *arguments):
    """The clocks that the ARM920T and the ARM940T take beyond the bare pipeline's."""
    machine.call(address, *arguments)
    bare, *cached = machine.take_counts()[0].sum(axis=1)
    return [clocks - bare for clocks in cached]


def warm(machine, program, name):
    """Bring a sequence into the instruction caches, and let the write buffers drain."""
    machine.call(program.symbols[name], SIZE - 4096, 16)
    machine.call(program.symbols["sweep"], SIZE - 8192, 512)
    machine.take_counts()
    return program.symbols[name]


@pytest.mark.parametrize("index", range(len(PIPELINE)), ids=[text for text, _ in PIPELINE])
def test_pipeline_clocks(machine, program, index):
    machine.call(program.symbols[f"case{index}"], RAM)
    assert machine.take_counts()[0][0].sum() == PIPELINE[index][1] + RETURN_CLOCKS


def test_a_miss_waits_for_a_line_and_a_hit_does_not(machine, program):
    read = warm(machine, program, "read")
    assert waits(machine, read, RAM) == [10 + 7 * 2, 10 + 3 * 2]
    assert waits(machine, read, RAM + 12) == [0, 0]
    assert waits(machine, read, RAM + 16) == [0, 10 + 3 * 2]


def test_code_is_fetched_a_line_at_a_time(machine, program):
    # 62 instructions and the two fetched behind them are 256 bytes.
    assert waits(machine, program.symbols["straight"]) == [8 * 24, 16 * 16]
    assert waits(machine, program.symbols["straight"]) == [0, 0]


def test_8_kb_stay_mostly_in_the_larger_cache_only(machine, program):
    for _ in range(20):
        machine.take_counts()
        machine.call(program.symbols["sweep"], RAM, 8192)
    _, large, small = machine.take_counts()[2]
    assert large == 0
    assert 256 <= small <= 512  # it holds at most 256 of the 512 lines


def test_the_write_buffer_takes_four_addresses(machine, program):
    # The ARM940T spends a second clock on each store.
    assert waits(machine, warm(machine, program, "four_stores"), RAM) == [0, 4]
    # Stores 5 and 6 enter when 1 and 2 have left, 10 and 20 clocks after the first, in place of 4 and 5.
    assert waits(machine, warm(machine, program, "six_stores"), RAM) == [20 - 5, 1 + 20 - 5]


def test_the_write_buffer_takes_sixteen_or_eight_words(machine, program):
    # The third burst of four words comes 8 clocks after the first, which leaves after 16.
    assert waits(machine, warm(machine, program, "twelve_words"), RAM) == [0, 1 + 16 - 8]


def test_a_line_fill_waits_for_the_write_buffer(machine, program):
    assert waits(machine, warm(machine, program, "store_then_read"), RAM) == [9 + 24, 1 + 9 + 16]


def test_written_lines_go_back_to_memory_when_evicted(machine, program):
    machine.call(program.symbols["read_and_dirty"], RAM, 0x10000)
    steady = warm(machine, program, "read_and_dirty")
    _, small = waits(machine, steady, RAM + 0x10000, 0x10000)
    # Each line: a fill, the store's second clock, and what the loop's 8 clocks leave of the last victim's burst.
    assert small == pytest.approx(4096 * (16 + 1 + (16 - 8)), rel=0.01)


def test_marks_book_clocks_to_stages(machine, program):
    machine.call(program.symbols["marks"], 0, 1)
    booked = dict(zip(STAGES, machine.take_counts()[0][0], strict=True))
    assert booked == dict.fromkeys(STAGES, 0) | {"frontend": 1 + 1, "search": 3 + 1, "emission": RETURN_CLOCKS}


def test_the_stack_is_measured(machine, program):
    machine.call(program.symbols["nested"])
    assert machine.stack_bytes == 108


def test_backlog_builds_and_drains_but_idle_time_is_not_saved():
    milliseconds = np.array([5, 25, 20, 5, 5, 16])
    assert backlog_seconds(milliseconds * 1e5, 100) * 1e3 == pytest.approx([0, 10, 15, 5, 0, 1])
