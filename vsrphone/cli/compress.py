"""`vsrphone compress`: code a model's Gaussians another way, and report bytes against errors."""

import argparse
import json
from pathlib import Path
from typing import Any

from vsrphone.cli import report
from vsrphone.cli.options import add_model, positive_int
from vsrphone.errors import VsrError

# As `acoustic.penalties.CODINGS`, which would make --help wait for numpy.
PENALTY_CODINGS = ("table", "plain", "square-root", "differences", "common-step")
_COLUMNS = {"codebook": "codebook", "indices": "indices", "penalties": "penalties", "bytes": "all bytes"}
_ERROR_COLUMNS = {"error": "error %", "error_top5": "top 5 %"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "manifests",
        nargs="*",
        metavar="MANIFEST",
        help="recordings to measure errors on; their texts are the vocabulary",
    )
    add_model(parser)
    parser.add_argument(
        "--dimensions", type=int, choices=(1, 2, 3, 4), help="of a stream; 1 has codes of four bits (default: 3)"
    )
    parser.add_argument(
        "--codebooks", choices=("shared", "separate"), help="one for all streams, or one each (default: shared)"
    )
    parser.add_argument("--penalties", choices=PENALTY_CODINGS, help="how they are coded (default: table)")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write the recoded model here")
    parser.add_argument("--all", action="store_true", help="compare all of the thesis' codings, and write nothing")
    parser.add_argument("--clips", type=positive_int, metavar="N", help="use at most N clips (default: all)")
    parser.add_argument("--json", action="store_true", help="print each row as a line of JSON")


def _line(name: str, cells: list[Any]) -> str:
    return f"{name:<26}" + "".join(f"{cell:>11}" for cell in cells)


def run(options: argparse.Namespace) -> int:
    given = {"dimensions": options.dimensions, "penalties": options.penalties}
    given["shared"] = options.codebooks and options.codebooks == "shared"
    given = {name: value for name, value in given.items() if value is not None}
    if options.all and (given or options.output):
        raise VsrError("--all tries every coding, so it takes no --output, --dimensions, --codebooks or --penalties")

    from vsrphone.acoustic.model import model_path
    from vsrphone.acoustic.recoding import Coding, recode
    from vsrphone.evaluation.codings import THESIS_CODINGS, compare
    from vsrphone.evaluation.task import load_task
    from vsrphone.language.models import model_for, name_for
    from vsrphone.language.pronouncer import pronouncer_with

    source = model_for(options.language, options.model)
    path = model_path(name_for(options.language, options.model))
    if options.output and options.output.exists() and options.output.samefile(path):
        raise VsrError(f"{options.output}: is the model itself, and recoding loses detail; choose another file")
    task = load_task(options.manifests, options.clips, pronouncer_with(source.phones)) if options.manifests else None
    if not source.continuous:
        report(f"{options.model} keeps no uncoded means, so its coded ones are coded again")
    recoded = [(coding, recode(source, coding)) for coding in (THESIS_CODINGS if options.all else [Coding(**given)])]
    if options.output:
        recoded[0][1].save(options.output)
    columns = _COLUMNS | (_ERROR_COLUMNS if task else {})
    if not options.json:
        print(_line("coding", list(columns.values())))
    for row in compare(source, recoded, task):
        print(json.dumps(row) if options.json else _line(row["coding"], [row[key] for key in columns]), flush=True)
    return 0
