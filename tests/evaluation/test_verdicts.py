"""The bench's tables, on results that are made up and on real ones."""

from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from types import SimpleNamespace

import pytest

from vsrphone.audio.manifest import TALK, Clip, read_manifest
from vsrphone.design.entry import Entry
from vsrphone.evaluation.answers import Answer
from vsrphone.evaluation.conditions import QUIET, load_condition
from vsrphone.evaluation.report import write_report
from vsrphone.evaluation.runs import Outcome, Run, hear_all
from vsrphone.evaluation.scoring import Trial
from vsrphone.evaluation.stage import plain_stage
from vsrphone.evaluation.verdicts import MOST_MATRIX_ROWS, Findings, sweep
from vsrphone.paths import RESOURCES
from vsrphone.recognizer import Recognizer
from vsrphone.result import Result
from vsrphone.settings import Settings

SCENE = SimpleNamespace(key=SimpleNamespace(command_of=lambda result: result.text))


def outcomes(*takes):
    """Each take is what was said, then the text and confidence of each result."""
    for number, (said, *heard) in enumerate(takes):
        results = [Result(text, confidence >= 0.6, confidence, 0, 1, (), Entry(text)) for text, confidence in heard]
        clip = Clip(Path(f"{number}.wav"), text=said, speaker="synthetic-x" * (not number))
        yield Outcome(clip, Answer(said, said), Trial(said, results), SCENE, None, 1, None, 0.6)


TAKES = (
    ("go", ("go", 0.9)),
    ("go", ("no", 0.7)),
    ("go", ("no", 0.3)),
    ("no", ("no", 0.9), ("go", 0.2)),
    ("no",),
    ("", ("go", 0.8)),
    ("", ("no", 0.1)),
)


def test_each_take_has_its_place_in_each_table():
    findings = Findings(outcomes(*TAKES), 0.6)
    assert (findings.missed, findings.wrong, findings.false_accepts) == ((3, 5), (1, 5), (1, 2))
    assert [each.kind.value for each in findings.errors()] == ["wrong command", "false accept", "rejected", "not heard"]
    assert list(findings.entries().items()) == [("go", ((2, 3), "no", 1)), ("no", ((1, 2), "", 0))]
    counts = [[1, 1, 1], [1, 0, 1], [1, 1, 0]]
    assert findings.matrix() == (["go", "no", "(no entry)"], ["(nothing)", "go", "no"], counts, 0)


def test_a_long_list_s_matrix_has_only_the_entries_with_errors():
    right = [(f"w{number}", (f"w{number}", 1)) for number in range(MOST_MATRIX_ROWS)]
    matrix = Findings(outcomes(*right, ("go", ("w3", 1))), 0.5).matrix()
    assert matrix == (["go"], ["(nothing)", "go", "w3"], [[0, 0, 1]], MOST_MATRIX_ROWS)


def test_changes_are_of_the_takes_that_both_runs_had():
    after = Findings(outcomes(("go", ("go", 0.1)), ("go", ("go", 0.9)), ("go", ("no", 0.9)), *TAKES[3:], ("go",)), 0.6)
    changes = after.changes_since(Findings(outcomes(*TAKES), 0.6))
    found = [(change.after.outcome.clip.path.stem, change.direction) for change in changes]
    assert found == [("0", "worse"), ("2", "changed"), ("1", "better")]


def test_the_curves_foretell_a_run_at_another_sensitivity():
    clips, noise = read_manifest(RESOURCES / "clips/clips.jsonl"), load_condition("white", [12])
    texts = [clip.text for clip in clips[::2]]
    clips = [clip if clip.text in texts else replace(clip, ignored_as=TALK) for clip in clips]
    runs = {
        step: Run(plain_stage(Recognizer(texts, settings=Settings(sensitivity=step / 100))), noise)
        for step in (0, 30, 100)
    }
    list(hear_all(list(runs.values()), clips))
    curves = sweep(runs[30].outcomes)
    for step, run in runs.items():
        figures, findings = run.figures(), Findings(runs[30].outcomes, 1 - step / 100)
        measured = pytest.approx([figures["error_with_rejection"], figures["false_accepts"]], abs=0.051)
        assert [curves.missed[step], curves.false_accepts[step]] == measured
        assert [100 * findings.missed.rate, 100 * findings.false_accepts.rate] == measured
    assert curves.missed[0] > curves.missed[100] and curves.false_accepts[0] < curves.false_accepts[100]


def test_the_report_stands_alone_and_keeps_text_as_text(tmp_path):
    markup, tags, texts = '<img src="x"> & co', set(), []
    stage = plain_stage(Recognizer(["go", "no"]))
    run = Run(stage, QUIET, outcomes=list(outcomes(*TAKES, (markup, ("<b>", 0.9)))))
    earlier = Run(stage, QUIET, outcomes=list(outcomes(*TAKES, (markup, (markup, 0.9)))))
    write_report(tmp_path / "report.html", markup, [run], Settings(sensitivity=0.25), [earlier])
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert {"table", "polyline"} <= tags and not tags & {"img", "b", "script", "link"}
    assert {markup, f"Test of {markup}", "66.7% (4 of 6)", "worse", "wrong command: <b>"} <= set(texts)
    assert any(text.startswith("1 of the takes are synthetic") for text in texts)
