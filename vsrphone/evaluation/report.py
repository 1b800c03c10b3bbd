"""Runs as one HTML page, which needs no other file and holds no script and no audio."""

import dataclasses
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from vsrphone.design.reach import dead_ends
from vsrphone.errors import VsrError
from vsrphone.evaluation.runs import Run
from vsrphone.evaluation.takes import is_synthetic, name_of
from vsrphone.evaluation.verdicts import SENSITIVITIES, Findings, Matrix, Sweep, sweep
from vsrphone.settings import Settings
from vsrphone.storage import write_atomically

MOST_ROWS = 500  # of a table
SYNTHETIC_WARNING = "Synthetic voices find entries that sound alike, but do not tell how people will fare."
TOTALS = "Condition", "Missed commands", "Wrong commands", "False accepts", "Not in the design", "Near misses obeyed"
_CURVES = (("Missed commands", "#0072b2", "none"), ("False accepts", "#d55e00", "6 3"))
_STYLE = """
body { font: 15px/1.4 system-ui, sans-serif; color: #17202b; background: #fff; max-width: 70em; margin: 2em auto;
  padding: 0 1em; }
h2 { border-top: 1px solid #cbd3dd; padding-top: 1em; }
table { border-collapse: collapse; margin: .5em 0; }
th, td { text-align: left; padding: 2px 14px 2px 0; border-bottom: 1px solid #e3e8ee; overflow-wrap: anywhere; }
.matrix { overflow-x: auto; font-size: 13px; }
.matrix th, .matrix td { border: 1px solid #e3e8ee; padding: 1px 4px; font-weight: normal; white-space: nowrap; }
.matrix td { text-align: center; }
.matrix thead th { vertical-align: bottom; }
.matrix thead span { writing-mode: vertical-rl; transform: rotate(180deg); }
.right { background: #d5efe6; } .wrong { background: #fbd9c5; font-weight: bold; }
.warning { border-left: 4px solid #e69f00; padding-left: .6em; }
svg { max-width: 100%; font-size: 12px; }
"""
_LABEL_CHARACTERS = 40


def write_report(path: Path, title: str, runs: Sequence[Run], settings: Settings, earlier: Sequence[Run] = ()) -> None:
    """`settings` give the sensitivity. Each run is compared with the `earlier` one of the same condition."""
    try:
        write_atomically(path, _page(title, runs, settings, earlier).encode(errors="replace"))
    except OSError as error:
        raise VsrError(f"{path}: {error.strerror}") from None


def _page(title: str, runs: Sequence[Run], settings: Settings, earlier: Sequence[Run]) -> str:
    findings = [Findings(run.outcomes, settings.threshold) for run in runs]
    before = {run.condition.name: Findings(run.outcomes, settings.threshold) for run in earlier}
    totals = [
        (run.condition.title, each.missed, each.wrong, each.false_accepts, each.lacking, each.near_misses)
        for run, each in zip(runs, findings, strict=True)
    ]
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width">',
        f"<title>Test of {escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        _element("h1", f"Test of {title}"),
        *_method(runs[0], settings),
        _table(TOTALS, totals),
        "<p>A command is missed unless exactly the right one is accepted. It is wrong, too, if another is accepted. "
        "A wording that the design lacks is a missed command. A false accept is talk that was accepted.</p>",
        *_gaps(runs[0]),
    ]
    for run, each in zip(runs, findings, strict=True):
        parts += _section(run, each, before.get(run.condition.name))
    return "\n".join([*parts, "</body>\n</html>\n"])


def _method(run: Run, settings: Settings) -> Iterable[str]:
    recognizer, clips = run.stage.recognizer, {outcome.clip for outcome in run.outcomes}
    used = dataclasses.replace(recognizer.settings, sensitivity=settings.sensitivity, reject=settings.reject)
    usual = dataclasses.asdict(Settings(sensitivity=used.sensitivity))
    unusual = "".join(f", {name} {value}" for name, value in dataclasses.asdict(used).items() if value != usual[name])
    model = f"vsrphone's model {Path(recognizer.model.name).name}"
    yield _element("p", f"{len(clips):,} takes, heard by {model} with sensitivity {used.sensitivity:g}{unusual}.")
    if synthetic := sum(map(is_synthetic, clips)):
        yield _element("p", f"{synthetic:,} of the takes are synthetic. {SYNTHETIC_WARNING}", "warning")
    if run.faults:
        yield _element("p", f"{len(run.faults):,} more takes could not be read, and are left out.", "warning")


def _gaps(run: Run) -> Iterable[str]:
    design = run.stage.design
    for screen, problem in dead_ends(design.entries, design.plan).items() if design else ():
        yield _element("p", f"The screen “{screen}” {problem}.", "warning")
    for each in run.stage.unusable[:MOST_ROWS]:
        yield _element("p", f"“{each.text}” is not in use: {each.reason}.", "warning")
    if run.gaps:
        yield "<h3>Not in the design</h3>"
        rows = [(gap.text, len(takes), gap.nearest_name, gap.advice) for gap, takes in run.gaps]
        yield _table(("Said", "Takes", "Nearest command", "To add"), rows)


def _section(run: Run, findings: Findings, before: Findings | None) -> Iterable[str]:
    yield _element("h2", run.condition.title)
    if before:
        yield "<h3>Since the run before</h3>"
        yield _element("p", f"Missed commands were {before.missed}, and false accepts {before.false_accepts}.")
        changes = [
            (change.direction, old.outcome.clip.text, old.description, new.description, name_of(new.outcome.clip))
            for change in findings.changes_since(before)
            for old, new in [change]
        ]
        yield _table(("Change", "Said", "Before", "Now", "Take"), changes)
    yield "<h3>Sensitivity</h3>"
    yield _curves(sweep(run.outcomes), 1 - findings.threshold)
    yield "<h3>Entries</h3>"
    entries = [
        (name, row.missed, row.mistaken_for, row.false_accepts or "") for name, row in findings.entries().items()
    ]
    yield _table(("Entry", "Missed", "Mistaken for", "False accepts"), entries)
    yield "<h3>Confusions</h3>"
    yield _matrix(findings.matrix())
    yield "<h3>Errors</h3>"
    errors = [
        (each.kind.value, clip.text, each.heard, f"{each.confidence:.2f}" if each.heard else "", name_of(clip))
        for each in findings.errors()
        for clip in [each.outcome.clip]
    ]
    yield _table(("Error", "Said", "Heard", "Confidence", "Take"), errors)


def _element(tag: str, text: object, style: str = "") -> str:
    """All of the user's text goes through here."""
    attribute = f' class="{style}"' if style else ""
    return f"<{tag}{attribute}>{escape(str(text))}</{tag}>"


def _table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    if not rows:
        return "<p>None.</p>"
    lines = ["".join(_element("th", heading) for heading in headings)]
    lines += ["".join(_element("td", cell) for cell in row) for row in rows[:MOST_ROWS]]
    more = f"<p>And {len(rows) - MOST_ROWS:,} more.</p>" if len(rows) > MOST_ROWS else ""
    return "<table>\n" + "".join(f"<tr>{line}</tr>\n" for line in lines) + f"</table>{more}"


def _short(label: str) -> str:
    return label if len(label) <= _LABEL_CHARACTERS else f"{label[: _LABEL_CHARACTERS - 1]}…"


def _matrix(matrix: Matrix) -> str:
    head = "".join(f"<th>{_element('span', _short(name))}</th>" for name in matrix.columns)
    lines = [f"<thead><tr><th>Said ↓, accepted →</th>{head}</tr></thead>"]
    for row, (name, counts) in enumerate(zip(matrix.rows, matrix.counts, strict=True)):
        cells = (
            _element("td", count, "right" if matrix.is_right(row, column) else "wrong") if count else "<td></td>"
            for column, count in enumerate(counts)
        )
        lines.append(f"<tr>{_element('th', _short(name))}{''.join(cells)}</tr>")
    more = f"<p>{matrix.left_out:,} entries with fewer errors are left out.</p>" if matrix.left_out else ""
    return '<div class="matrix"><table>\n' + "\n".join(lines) + f"\n</table></div>{more}"


def _curves(curves: Sweep, sensitivity: float) -> str:
    def x(share: float) -> str:
        return f"{50 + 500 * share:.1f}"

    def y(percent: float) -> str:
        return f"{230 - 2 * percent:.1f}"

    parts = ['<text x="300" y="265" text-anchor="middle">Sensitivity</text>']
    for step in range(0, 101, 20):
        parts += [
            f'<path d="M{x(0)} {y(step)}H{x(1)}M{x(step / 100)} {y(0)}V{y(100)}" stroke="#e3e8ee"/>',
            f'<text x="44" y="{y(step - 2)}" text-anchor="end">{step}%</text>',
            f'<text x="{x(step / 100)}" y="247" text-anchor="middle">{step / 100:g}</text>',
        ]
    parts.append(f'<path d="M{x(sensitivity)} {y(0)}V{y(100)}" stroke="#17202b"/>')
    for place, ((name, colour, dashes), percents) in enumerate(zip(_CURVES, curves, strict=True)):
        label = name if percents is not None else f"{name}: no takes"
        parts.append(f'<text x="{x(place / 2)}" y="18" fill="{colour}" font-weight="bold">{label}</text>')
        if percents is not None:
            points = " ".join(f"{x(share)},{y(value)}" for share, value in zip(SENSITIVITIES, percents, strict=True))
            pen = f'stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
            parts.append(f'<polyline points="{points}" fill="none" {pen}/>')
    label = "Missed commands and false accepts over the sensitivity"
    return f'<svg width="570" viewBox="0 0 570 272" role="img" aria-label="{label}">\n' + "\n".join(parts) + "\n</svg>"
