"""Long lists on an ARM920T at 100 MHz, with pacing and without: errors, the search's clock rate, and the backlog.

Prints a line of JSON for each. Errors are with nothing rejected.
"""

import argparse
import json
from pathlib import Path

from vsrphone.acoustic.model import DEFAULT_MODEL, load_model
from vsrphone.evaluation.scoring import spread
from vsrphone.evaluation.task import Task, load_fillers, load_task
from vsrphone.settings import Settings
from vsrphone.simulator.boards import DEFAULT_BOARD


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifests", nargs="+", type=Path, metavar="MANIFEST", help="recordings of single entries")
    parser.add_argument("--fillers", type=Path, metavar="FILE", help="words that bring the list up to its size")
    parser.add_argument("--entries", type=int, nargs="+", default=[1500, 77_000], metavar="N")
    parser.add_argument("--counted", type=int, default=18, metavar="N", help="clips for the clocks (default: 18)")
    parser.add_argument("--model", default=DEFAULT_MODEL)
    options = parser.parse_args()
    model, board = load_model(options.model), DEFAULT_BOARD.name
    names, fillers = load_task(options.manifests), load_fillers(options.fillers)
    for entries in options.entries:
        task = names.padded(fillers, entries)
        for settings in (Settings(), Settings(pacing=False)):
            profile = Task(spread(task.recordings, options.counted), task.lexicon).profile(model, settings)
            figures = {
                "search_mhz": round(profile.mhz(board)["search"], 1),
                "all_mhz": round(sum(profile.mhz(board).values()), 1),
                "worst_backlog_ms": round(1000 * profile.worst_backlog_s(board)),
                **task.errors(model, settings),
            }
            print(json.dumps({"entries": entries, "pacing": settings.pacing, **figures}), flush=True)


if __name__ == "__main__":
    main()
