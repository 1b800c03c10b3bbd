"""Check the editor's warnings against real confusions: `python -m benchmarks.confusions MANIFEST...`.

The vocabulary is all that the clips say. A clip has a chance of confusion with each other entry;
a useful warning marks few of those chances, and many of the ones that come true.
"""

import argparse
import json
import time
from typing import Any

from vsrphone.acoustic.model import DEFAULT_MODEL, Model, load_model
from vsrphone.compiler.confusion import WARNING_DISTANCE, confusable_pairs
from vsrphone.evaluation.task import Task, load_task
from vsrphone.recognizer import Recognizer
from vsrphone.settings import Settings
from vsrphone.text import read_text


def said_and_heard(task: Task, model: Model) -> list[tuple[str, str]]:
    """For each clip that gave a result."""
    recognizer = Recognizer(task.lexicon, model, Settings(reject=False))
    pairs = []
    for recording in task.recordings:
        if results := recognizer.feed(recording.samples) + recognizer.finish():
            pairs.append((recording.text, max(results, key=lambda result: result.confidence).text))
    return pairs


def check_warnings(task: Task, model: Model, outcomes: list[tuple[str, str]], within: float) -> dict[str, Any]:
    entries = task.lexicon.entries
    rivals: dict[str, set[str]] = {entry.text: set() for entry in entries}
    for first, second, _ in confusable_pairs(task.lexicon, model, within=within, limit=len(entries) ** 2):
        rivals[first.text].add(second.text)
        rivals[second.text].add(first.text)
    errors = [(said, heard) for said, heard in outcomes if said != heard]
    foreseen = sum(heard in rivals[said] for said, heard in errors)
    warned_chances = sum(len(rivals[said]) for said, _ in outcomes)
    other_chances = len(outcomes) * (len(entries) - 1) - warned_chances
    return {
        "within": within,
        "entries": len(entries),
        "pairs_warned": sum(map(len, rivals.values())) // 2,
        "clips": len(outcomes),
        "errors": len(errors),
        "errors_foreseen": foreseen,
        "percent_confused_if_warned": round(100 * foreseen / max(warned_chances, 1), 3),
        "percent_confused_if_not": round(100 * (len(errors) - foreseen) / max(other_chances, 1), 3),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifests", nargs="+")
    parser.add_argument("--model", default=DEFAULT_MODEL)
    parser.add_argument("--clips", type=int, help="use at most this many")
    parser.add_argument("--within", type=float, nargs="+", default=[WARNING_DISTANCE], help="thresholds to compare")
    parser.add_argument("--fillers", help="a word list; also time the check of one edit in a list of all of it")
    options = parser.parse_args()
    model, task = load_model(options.model), load_task(options.manifests, options.clips)
    outcomes = said_and_heard(task, model)
    for within in options.within:
        print(json.dumps(check_warnings(task, model, outcomes, within)))
    if options.fillers:
        fillers = read_text(options.fillers).split()
        lexicon = task.padded(fillers, len(fillers)).lexicon
        start = time.process_time()
        confusable_pairs(lexicon, model, lexicon.entries[-1:])
        print(json.dumps({"entries": len(lexicon.entries), "edit_cpu_ms": round(1000 * (time.process_time() - start))}))


if __name__ == "__main__":
    main()
