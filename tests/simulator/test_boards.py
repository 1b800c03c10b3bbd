import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vsrphone.errors import VsrError
from vsrphone.simulator.boards import FOLDER, Cache, Flash, load_board, shipped_boards

STM32 = (FOLDER / "stm32f407.toml").read_text()
LEAST = 'version = 1\ncore = "cortex-m4"\nmhz = 48\nflash_bytes = 1000\nram_bytes = 500\n[flash]\nwait_states = 1\n'


def test_the_shipped_boards():
    assert {name: (board.timing.core, board.mhz) for name, board in shipped_boards().items()} == {
        "stm32f407": ("cortex-m4", 168),
        "nrf52832": ("cortex-m4", 64),
        "rp2040": ("cortex-m0plus", 125),
    }
    assert load_board("STM32F407").timing.flash == Flash(5, 16, True, Cache(64, 64), Cache(8, 8))


@pytest.mark.parametrize(("mhz", "wait_states"), [(1, 0), (30, 0), (31, 1), (120, 3), (150, 4), (168, 5)])
def test_the_stm32_s_wait_states_follow_its_clock_as_in_its_manual(mhz, wait_states):
    assert load_board("stm32f407").at(mhz).timing.flash.wait_states == wait_states
    assert load_board("rp2040").at(mhz).timing == load_board("rp2040").timing


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_board_of_one_s_own_needs_few_lines_and_hides_no_shipped_one(tmp_path, encoding):
    (tmp_path / "rp2040.toml").write_text(LEAST, encoding=encoding, newline="\r\n")
    board = load_board(str(tmp_path / "rp2040.toml"))
    assert (board.title, board.mhz, board.flash_bytes, board.ram_bytes) == ("rp2040", 48, 1000, 500)
    assert board.timing.flash == Flash(1) and board.name not in shipped_boards()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 1", "", "version is missing"),
        ("version = 1", "version = 2", "newer release"),
        ('"cortex-m4"', '"cortex-m7"', "core must be one of cortex-m4, cortex-m0plus"),
        ("mhz = 168", "mhz = 0", "mhz must be a whole number from 1"),
        ("mhz = 168", "mhz = true", "mhz must be a whole number"),
        ("mhz = 168", "mhz = 168\nmhz = 1", "not TOML"),
        ('"STM32F407"', '"two\\nlines"', "name must be one line"),
        ("prefetch = true", "prefetch = 1", "flash.prefetch must be one of true, false"),
        ("prefetch = true", "prefech = true", "flash.prefech is not a key"),
        ("prefetch = true", "wait_states = 2", "and not both"),
        ("line_bytes = 16", "line_bytes = 12", "flash.line_bytes must be one of 8, 16"),
        ("bytes = 1024", "bytes = 1000", "code_cache.bytes must be a multiple"),
        ("[data_cache]", "[cache]", "no code_cache or data_cache beside it"),
        ("[data_cache]", "[[data_cache]]", "data_cache must be a table"),
        ("mhz = 168", "mhz = " + "[" * 5000, "nested too deeply"),
        ("[flash]", "[current]\nrunning_ma = nan\n[flash]", "current.running_ma must be a number"),
        ("[flash]", "[current]\nrunning_ma = 1.5\nasleep_ma = 2\n[flash]", "both are in mA"),
        ("mhz = 168", "#" * 20_000, "at most 16,384"),
    ],
    ids=lambda text: text[:30],
)
def test_a_faulty_file_gets_one_line_that_names_the_key(tmp_path, old, new, cause):
    (tmp_path / "mine.toml").write_text(STM32.replace(old, new))
    with pytest.raises(VsrError, match=rf"^\S*mine\.toml: [^\n]*{re.escape(cause)}[^\n]*$"):
        load_board(str(tmp_path / "mine.toml"))


def test_an_unknown_name_lists_the_known():
    with pytest.raises(VsrError, match="no such board; there are stm32f407, nrf52832, rp2040"):
        load_board("stm32")


@given(st.integers(0, len(STM32)), st.integers(0, 12), st.text('0123456789-=[]{}".\n_aeinf', max_size=6))
@settings(max_examples=200, deadline=None, derandomize=True)
def test_any_edit_gives_a_board_or_one_line(tmp_path_factory, place, cut, text):
    path = tmp_path_factory.getbasetemp() / "edited.toml"
    path.write_text(STM32[:place] + text + STM32[place + cut :])
    try:
        flash = load_board(str(path)).timing.flash
    except VsrError as error:
        assert "\n" not in str(error)
    else:
        assert flash.wait_states >= 0 and flash.code_cache.lines % flash.code_cache.ways == 0
