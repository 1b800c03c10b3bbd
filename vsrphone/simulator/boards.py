"""What the firmware is counted on and held against: a bare core, or a chip that a small TOML file describes.

docs/hardware.md has the format.
"""

import dataclasses
import functools
import math
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from vsrphone.errors import FormatError
from vsrphone.paths import RESOURCES
from vsrphone.simulator.cores import ARM9, CORES, CORTEX_CORES, CORTEX_M0PLUS, CORTEX_M4, DEVICE_MHZ
from vsrphone.text import read_text

FOLDER = RESOURCES / "boards"
SUFFIX = ".toml"
VERSION = 1
MOST_MHZ = 999
LEAST_LINE_BYTES = 8
MOST_CACHE_BYTES = 65_536
_LINE_BYTES = (8, 16, 32, 64)
_MOST_FILE_BYTES = 16_384
_MOST_NAME_LETTERS = 40
_MOST_WAYS = 128
_MOST_MA = 10_000
_MOST_MEMORY_BYTES = 1 << 32
_TITLES = {CORTEX_M4: "Cortex-M4", CORTEX_M0PLUS: "Cortex-M0+"}


class Cache(NamedTuple):
    lines: int
    ways: int = 1


@dataclass(frozen=True)
class Flash:
    """What it takes to read. Without a cache, the core still holds the line of code that it is in."""

    wait_states: int
    line_bytes: int = LEAST_LINE_BYTES
    prefetch: bool = False
    code_cache: Cache = Cache(1)  # noqa: RUF009 (it is immutable)
    data_cache: Cache = Cache(0)  # noqa: RUF009
    shared_cache: bool = False  # whether those two are one


class Timing(NamedTuple):
    """All that a count of clocks depends on."""

    core: str
    flash: Flash | None = None

    @property
    def family(self) -> str:
        return ARM9 if self.core in CORES else self.core


class Currents(NamedTuple):
    running_ma: float  # at the rated clock
    asleep_ma: float


@dataclass(frozen=True)
class Board:
    name: str
    title: str
    timing: Timing
    mhz: float = DEVICE_MHZ
    flash_bytes: int | None = None  # a bare core has no sizes, and no rating
    ram_bytes: int | None = None
    rated_mhz: int | None = None
    mhz_per_wait_state: int = 0  # where the flash takes a fixed time, and so fewer clocks at a lower rate
    currents: Currents | None = None

    def at(self, mhz: float) -> "Board":
        """At another clock rate, with the wait states that it needs there."""
        core, flash = self.timing
        if flash and self.mhz_per_wait_state:
            flash = dataclasses.replace(flash, wait_states=math.ceil(mhz / self.mhz_per_wait_state) - 1)
        return dataclasses.replace(self, mhz=mhz, timing=Timing(core, flash))


BARE_CORES = {core: Board(core, _TITLES.get(core, core.upper()), Timing(core)) for core in (*CORES, *CORTEX_CORES)}
ARM9_BOARDS = tuple(BARE_CORES[core] for core in CORES)
ARM9_TIMINGS = tuple(board.timing for board in ARM9_BOARDS)
DEFAULT_BOARD = BARE_CORES["arm920t"]


def counted_together(family: str, timings: Iterable[Timing] = ()) -> tuple[Timing, ...]:
    """What one run of a family's binary gives: the bare core first, then those of `timings` that are of the family."""
    if family == ARM9:
        return ARM9_TIMINGS
    return tuple(dict.fromkeys([Timing(family), *(timing for timing in timings if timing.family == family)]))


class _Section:
    """A table of the file. Each key is taken once, so that those left over can be named."""

    def __init__(self, path: Path, name: str, table: Any) -> None:
        self._path, self._prefix = path, f"{name}." if name else ""
        if not isinstance(table, dict):
            raise FormatError(f"{path}: {name} must be a table, under [{name}]")
        self._left = dict(table)

    def __contains__(self, key: str) -> bool:
        return key in self._left

    def refuse(self, key: str, reason: str) -> FormatError:
        return FormatError(f"{self._path}: {self._prefix}{key} {reason}")

    def take(self, key: str, default: Any = None) -> Any:
        if key not in self._left and default is None:
            raise self.refuse(key, "is missing")
        return self._left.pop(key, default)

    def whole(self, key: str, lowest: int, highest: int, default: int | None = None) -> int:
        value = self.take(key, default)
        if type(value) is not int or not lowest <= value <= highest:
            raise self.refuse(key, f"must be a whole number from {lowest:,} to {highest:,}")
        return value

    def milliamperes(self, key: str) -> float:
        value = self.take(key)
        if type(value) not in (int, float) or not 0 <= value <= _MOST_MA:
            raise self.refuse(key, f"must be a number from 0 to {_MOST_MA:,}")
        return float(value)

    def one_of(self, key: str, choices: tuple, default: Any = None) -> Any:
        value = self.take(key, default)
        if type(value) is not type(choices[0]) or value not in choices:
            raise self.refuse(key, f"must be one of {', '.join(str(choice).lower() for choice in choices)}")
        return value

    def section(self, key: str) -> "_Section":
        return _Section(self._path, key, self.take(key))

    def finish(self) -> None:
        for key in self._left:
            raise self.refuse(ascii(key[:_MOST_NAME_LETTERS])[1:-1], "is not a key that a board has")


def _cache(file: _Section, name: str, line_bytes: int, default: Cache) -> Cache:
    if name not in file:
        return default
    section = file.section(name)
    size, ways = section.whole("bytes", line_bytes, MOST_CACHE_BYTES), section.whole("ways", 1, _MOST_WAYS)
    if size % (line_bytes * ways):
        raise section.refuse(
            "bytes", f"must be a multiple of ways times flash.line_bytes, which is {line_bytes * ways}"
        )
    section.finish()
    return Cache(size // line_bytes, ways)


def _currents(section: _Section) -> Currents:
    currents = Currents(*map(section.milliamperes, Currents._fields))
    if currents.asleep_ma > currents.running_ma:
        raise section.refuse("asleep_ma", "is more than current.running_ma; both are in mA")
    section.finish()
    return currents


def _document(path: Path) -> dict[str, Any]:
    text = read_text(path)
    if len(text) > _MOST_FILE_BYTES:
        raise FormatError(f"{path}: a board's file has at most {_MOST_FILE_BYTES:,} characters")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise FormatError(f"{path}: nested too deeply for a board's file") from None
    except ValueError as error:
        raise FormatError(f"{path}: not TOML: {str(error)[:200]}") from None


def read_board(path: Path) -> Board:
    """Raises `FormatError`."""
    file = _Section(path, "", _document(path))
    if (version := file.whole("version", 1, 999)) > VERSION:
        raise FormatError(f"{path}: a board of format version {version}, from a newer release")
    title = file.take("name", path.stem[:_MOST_NAME_LETTERS])
    if not (isinstance(title, str) and title.isprintable() and 0 < len(title.strip()) <= _MOST_NAME_LETTERS):
        raise file.refuse("name", f"must be one line of at most {_MOST_NAME_LETTERS} characters")
    core, mhz = file.one_of("core", CORTEX_CORES), file.whole("mhz", 1, MOST_MHZ)
    sizes = [file.whole(key, 1, _MOST_MEMORY_BYTES) for key in ("flash_bytes", "ram_bytes")]

    section = file.section("flash")
    if ("wait_states" in section) == ("mhz_per_wait_state" in section):
        raise section.refuse("wait_states", "or flash.mhz_per_wait_state must be given, and not both")
    waits, step_mhz = section.whole("wait_states", 0, 1000, 0), section.whole("mhz_per_wait_state", 0, MOST_MHZ, 0)
    line_bytes = section.one_of("line_bytes", _LINE_BYTES, LEAST_LINE_BYTES)
    prefetch = section.one_of("prefetch", (True, False), False)
    section.finish()

    shared = "cache" in file
    if shared and ("code_cache" in file or "data_cache" in file):
        raise file.refuse("cache", "serves code and data alike, so there can be no code_cache or data_cache beside it")
    code_cache = _cache(file, "cache" if shared else "code_cache", line_bytes, Cache(1))
    data_cache = code_cache if shared else _cache(file, "data_cache", line_bytes, Cache(0))
    currents = _currents(file.section("current")) if "current" in file else None
    file.finish()
    flash = Flash(waits, line_bytes, prefetch, code_cache, data_cache, shared)
    name = path.stem if path.parent == FOLDER else str(path)
    return Board(name, title.strip(), Timing(core, flash), mhz, sizes[0], sizes[1], mhz, step_mhz, currents).at(mhz)


@functools.cache
def shipped_boards() -> dict[str, Board]:
    """The fastest first."""
    boards = sorted(
        map(read_board, FOLDER.glob(f"*{SUFFIX}")), key=lambda board: (board.timing.core != CORTEX_M4, -board.mhz)
    )
    return {board.name: board for board in boards}


def load_board(name: str) -> Board:
    """A bare core or a shipped board by its name, or else a file."""
    if known := (BARE_CORES | shipped_boards()).get(name.lower()):
        return known
    if not Path(name).suffix and not Path(name).is_file():
        raise FormatError(f"{name}: no such board; there are {', '.join(shipped_boards())}, or name a {SUFFIX} file")
    return read_board(Path(name))


def beside_shipped(board: Board) -> list[Board]:
    """This one, and then the shipped boards of other names."""
    return [board, *(other for other in shipped_boards().values() if other.name != board.name)]
