"""`vsrphone bench`: the table and plots of what each technique buys."""

import argparse
import json
import math
from pathlib import Path

from vsrphone.cli.options import add_language, positive_int

_TABLES = ("emission", "search", "sizes", "codings")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "manifests",
        nargs="+",
        metavar="MANIFEST",
        help="recordings of words or phrases; their texts are the vocabulary",
    )
    parser.add_argument(
        "--names",
        action="append",
        metavar="MANIFEST",
        help="other recordings for the search and the large lists; may be repeated (default: the same ones)",
    )
    parser.add_argument(
        "--fillers", type=Path, metavar="FILE", help="a word list that pads the lists (default: the dictionary's words)"
    )
    parser.add_argument(
        "--model",
        action="append",
        help="may be repeated; the first is used for the search (default: standard and classic)",
    )
    add_language(parser)
    parser.add_argument(
        "--page",
        type=Path,
        default=Path("techniques.md"),
        metavar="FILE",
        help="the Markdown page to write, or to refresh between its marks; plots go beside it (default: %(default)s)",
    )
    parser.add_argument(
        "--clips",
        type=positive_int,
        default=900,
        metavar="N",
        help="measure errors on at most N clips, and a third as many for the search (default: %(default)s)",
    )
    parser.add_argument(
        "--counted",
        type=positive_int,
        metavar="N",
        help="count clocks on N of them, which takes most of the time (default: one in twenty, from 1 to 6)",
    )
    parser.add_argument("--only", action="append", choices=_TABLES, help="measure just this table; may be repeated")
    parser.add_argument("--json", action="store_true", help="also print each measurement as a line of JSON")


def run(options: argparse.Namespace) -> int:
    from tqdm import tqdm

    from vsrphone.evaluation.page import read_page, write_page
    from vsrphone.evaluation.plots import write_plots
    from vsrphone.evaluation.task import load_fillers, load_task
    from vsrphone.evaluation.techniques import Bench
    from vsrphone.language.models import model_for
    from vsrphone.language.pronouncer import pronouncer_with

    read_page(options.page)  # refuses another's file now, and not after minutes of measuring
    shipped = ("standard", "classic") if options.language in (None, "en") else ("standard",)
    models = [model_for(options.language, model) for model in options.model or shipped]
    pronouncer = pronouncer_with(models[0].phones)
    words = load_task(options.manifests, options.clips, pronouncer)
    names = load_task(options.names or options.manifests, max(options.clips // 3, 1), pronouncer)
    counted = options.counted or min(math.ceil(len(words.recordings) / 20), 6)
    bench, rows = Bench(words, names, load_fillers(options.fillers, pronouncer), models, counted), []
    tables = [table for table in _TABLES if table in (options.only or _TABLES)]
    for row in tqdm(bench.rows(tables), "measuring", unit=" rows", disable=None):
        rows.append(row)
        if options.json:
            print(json.dumps(row), flush=True)
    write_plots(options.page, rows)
    write_page(options.page, rows)
    if not options.json:
        print(f"wrote {options.page}, with its plots beside it")
    return 0
