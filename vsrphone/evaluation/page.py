"""The techniques' measurements as Markdown, between marks in a page whose other text is left alone."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from vsrphone.errors import VsrError
from vsrphone.evaluation import published
from vsrphone.evaluation.techniques import EMISSION_SWITCHES, NOISE_SNR_DB, SEARCH_SWITCHES, Row
from vsrphone.simulator.cores import CORES
from vsrphone.storage import write_atomically
from vsrphone.text import read_text

CORE = "arm920t"
SECTIONS = {
    "emission": "Emission",
    "cores": "The three cores",
    "search": "Search",
    "sizes": "Vocabulary size",
    "codings": "Codings",
}
_SECTION = re.compile(rf"(<!-- bench: ({'|'.join(SECTIONS)}) -->).*?(<!-- end -->)", re.DOTALL)


def plot_path(page: Path, name: str) -> Path:
    return page.with_name(f"{page.stem}-{name}.png")


def rows_of(rows: Sequence[Row], table: str) -> list[Row]:
    return [row for row in rows if row["table"] == table]


def by_model(rows: Sequence[Row]) -> list[list[Row]]:
    """The emission's rows, a list for each model."""
    emission, count = rows_of(rows, "emission"), len(EMISSION_SWITCHES)
    return [emission[first : first + count] for first in range(0, len(emission), count)]


def mhz(row: Row, stage: str | None = None, core: str = CORE) -> float | None:
    """Of a stage, or of all. None if the firmware could not run the task."""
    if "mhz" not in row:
        return None
    return row["mhz"][core][stage] if stage else sum(row["mhz"][core].values())


def kilobytes(row: Row, key: str) -> float | None:
    return row[key] / 1000 if key in row else None


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return re.sub(r"([|<\\])", r"\\\1", value)
    return "not counted" if value is None else f"{value:,.1f}" if isinstance(value, float) else f"{value:,}"


def _table(header: Sequence[str], lines: Iterable[Sequence[Any]]) -> str:
    body = [list(map(_cell, line)) for line in lines]
    return "\n".join("| " + " | ".join(line) + " |" for line in [map(_cell, header), ["---"] * len(header), *body])


def _sample(row: Row) -> str:
    return f"Errors are over {row['clips']:,} clips, and clocks over {row.get('counted_clips', 0)} of them."


def _emission(rows: Sequence[Row]) -> str:
    models = by_model(rows)
    header = [title for own in models for title in (f"`{own[0]['model']}` error %", "MHz", "bytes")]
    lines = [
        [
            switch.name,
            *(cell for row in measured for cell in (row["error"], mhz(row, "emission"), row.get("gaussian_bytes"))),
            switch.published,
        ]
        for switch, *measured in zip(EMISSION_SWITCHES, *models, strict=True)
    ]
    note = (
        f"{models[0][0]['entries']:,} entries. MHz are the emission's on an ARM920T with no frame dropped, and bytes "
        "are the Gaussians' in flash."
    )
    return f"{note} {_sample(models[0][0])}\n\n" + _table(["Switch", *header, "Published"], lines)


def _cores(rows: Sequence[Row]) -> str:
    def rates(row: Row, stage: str) -> str:
        return " / ".join(_cell(mhz(row, stage, core)) for core in CORES)

    lines = []
    for own in by_model(rows):
        continuous = next(row for row in own if row["switch"] == "CDHMM")
        cells = rates(continuous, "emission"), rates(own[0], "emission"), rates(own[0], "search")
        lines.append([f"`{own[0]['model']}`", *cells])
    paper = published.CDHMM_MHZ, published.SDCHMM_MHZ, published.SEARCH_MHZ
    lines.append(["Published, 30 words", *(" / ".join(map(str, figures)) for figures in paper)])
    return "MHz on ARM9TDMI / ARM920T / ARM940T.\n\n" + _table(["Model", "CDHMM", "SDCHMM", "Search"], lines)


def _search(rows: Sequence[Row]) -> str:
    own = rows_of(rows, "search")
    header = ["Switch", "Error %", "Not in best 5", "Search MHz", "All MHz", "KB", "Published, 1,500 entries"]
    lines = [
        [
            switch.name,
            row["error"],
            row["error_top5"],
            mhz(row, "search"),
            mhz(row),
            kilobytes(row, "search_bytes"),
            switch.published,
        ]
        for switch, row in zip(SEARCH_SWITCHES, own, strict=True)
    ]
    note = (
        f"`{_cell(own[0]['model'])}`, {own[0]['entries']:,} entries, ARM920T. KB are the lexicon's flash and the "
        f"search's RAM. The noise is white, {NOISE_SNR_DB} dB below the speech."
    )
    return f"{note} {_sample(own[0])}\n\n" + _table(header, lines)


def _sizes(rows: Sequence[Row]) -> str:
    own = rows_of(rows, "sizes")

    def beside(name: str, values: Iterable[Any], theirs: dict[int, Any]) -> list[list[Any]]:
        return [[name, *values], ["published", *(theirs.get(row["size"], "") for row in own)]]

    lines = [
        *beside("Error %", (row["error"] for row in own), published.LIST_ERROR),
        *beside("Not in best 5", (row["error_top5"] for row in own), published.LIST_ERROR_TOP5),
        ["Lost to pruning %", *(row["lost_to_pruning"] for row in own)],
        *beside("Lexicon and search KB", (kilobytes(row, "search_bytes") for row in own), published.LIST_KILOBYTES),
        *beside("Search MHz", (mhz(row, "search") for row in own), published.LIST_SEARCH_MHZ),
        ["All stages MHz", *map(mhz, own)],
        ["Busiest frame MHz", *(row.get("peak_mhz", {}).get(CORE) for row in own)],
        ["Worst backlog at 100 MHz, ms", *(row.get("worst_backlog_ms", {}).get(CORE) for row in own)],
        ["Entries' texts KB", *(kilobytes(row.get("flash_bytes", {}), "texts") for row in own)],
        ["Compiling, desktop CPU ms", *(row["compile_ms"] for row in own)],
    ]
    note = f"`{_cell(own[0]['model'])}`, default settings, ARM920T. {_sample(own[0])}"
    return f"{note}\n\n" + _table(["Entries", *(f"{row['entries']:,}" for row in own)], lines)


def _codings(rows: Sequence[Row]) -> str:
    own, keys = rows_of(rows, "codings"), ("coding", "codebook", "indices", "penalties", "bytes", "error")
    header = ["Streams and penalties", "Codebook", "Indices or means", "Penalties", "All bytes", "Error %"]
    note = f"`{_cell(own[0]['model'])}`, over {own[0]['clips']:,} clips."
    return f"{note}\n\n" + _table(header, ([row[key] for key in keys] for row in own))


def read_page(page: Path) -> str:
    """Its text, or a new page's. A file that has no marks is not one of ours."""
    if not page.exists():
        parts = [f"## {title}\n\n<!-- bench: {name} -->\n<!-- end -->\n" for name, title in SECTIONS.items()]
        return "\n".join(["# What each technique buys\n", *parts])
    if not _SECTION.search(text := read_text(page)):
        raise VsrError(f"{page}: exists, and has no <!-- bench: ... --> marks to write between; choose another page")
    return text


def write_page(page: Path, rows: Sequence[Row]) -> None:
    """A section without rows stays as it is."""
    writers = {"emission": _emission, "cores": _cores, "search": _search, "sizes": _sizes, "codings": _codings}

    def section(match: re.Match[str]) -> str:
        name, plot = match[2], plot_path(page, match[2])
        if not rows_of(rows, "emission" if name == "cores" else name):
            return match[0]
        picture = f"![{SECTIONS[name]}: the table as a plot]({quote(plot.name)})\n\n" if plot.exists() else ""
        return f"{match[1]}\n\n{writers[name](rows)}\n\n{picture}{match[3]}"

    write_atomically(page, _SECTION.sub(section, read_page(page)).encode())
