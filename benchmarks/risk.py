"""Check the editor's ranking by risk against real errors: `python -m benchmarks.risk MANIFEST...`.

The vocabulary is all that the clips say, with any fillers. Only the entries that have clips are ranked, and each counts
by its rate of error, so that an entry weighs no more for having more clips. Chance would give the riskiest fifth 20%.
"""

import argparse
import json
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from vsrphone.acoustic.model import DEFAULT_MODEL, load_model
from vsrphone.audio.manifest import read_manifests
from vsrphone.compiler.confusion import rank_by_risk
from vsrphone.compiler.lexicon import compile_plain
from vsrphone.evaluation.answers import comparable
from vsrphone.evaluation.conditions import load_condition
from vsrphone.evaluation.runs import Run, hear_all
from vsrphone.evaluation.scoring import Trial
from vsrphone.evaluation.stage import plain_stage
from vsrphone.evaluation.task import load_fillers, padded
from vsrphone.language.pronouncer import pronouncer_with
from vsrphone.recognizer import Recognizer
from vsrphone.training.corpus import is_held_out


def riskiest_fifth(ranking: Sequence[str], trials: Sequence[Trial], rejecting: bool) -> dict[str, Any]:
    """Its share of the errors in percent, and the share that a ranking by the errors themselves would reach."""
    wrong: dict[str, list[bool]] = defaultdict(list)
    for trial in trials:
        wrong[trial.said].append(trial.heard(rejecting) != trial.said)
    rates = [fmean(wrong[text]) for text in ranking if text in wrong]
    fifth, total = round(len(rates) / 5), sum(rates)
    return {
        "errors": sum(sum(wrong.get(text, ())) for text in ranking),
        "in_riskiest_fifth": round(100 * sum(rates[:fifth]) / total, 1) if total else None,
        "best_possible": round(100 * sum(sorted(rates, reverse=True)[:fifth]) / total, 1) if total else None,
    }


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifests", nargs="+")
    parser.add_argument("--model", default=DEFAULT_MODEL)
    parser.add_argument("--entries", type=int, default=0, help="pad the list to this many")
    parser.add_argument("--fillers", type=Path, help="with this word list")
    parser.add_argument("--held-out", action="store_true", help="use only the clips that training holds out")
    parser.add_argument("--noise", default="")
    parser.add_argument("--snr", type=float, nargs="+", default=())
    parser.add_argument("--room", default="")
    options = parser.parse_args(arguments)
    clips = [clip for clip in read_manifests(options.manifests) if clip.text]
    clips = list(filter(is_held_out, clips)) if options.held_out else clips
    texts = sorted({comparable(clip.text) for clip in clips})
    model = load_model(options.model)
    pronouncer = pronouncer_with(model.phones)
    fillers = load_fillers(options.fillers, pronouncer) if options.entries else []
    lexicon = compile_plain(padded(texts, fillers, options.entries), pronouncer)
    run = Run(plain_stage(Recognizer(lexicon, model)), load_condition(options.noise, options.snr, options.room))
    for _ in hear_all([run], clips):
        pass
    rank_by_risk(compile_plain(lexicon.entries[:1], pronouncer), model)  # loads the kernels
    start = time.process_time()
    ranking = [risk.entry.text for risk in rank_by_risk(lexicon, model)]
    figures = {
        "entries": len(ranking),
        "spoken": len(texts),
        "clips": len(run.outcomes),
        "ranking_cpu_s": round(time.process_time() - start, 2),
        "first_choice": riskiest_fifth(ranking, run.trials, rejecting=False),
        "with_rejection": riskiest_fifth(ranking, run.trials, rejecting=True),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
