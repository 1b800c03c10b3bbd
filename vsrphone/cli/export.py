"""`vsrphone export`: write the C core, and the flash images of a model and of each screen of a vocabulary."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from vsrphone.cli import report
from vsrphone.cli.options import add_recognizer, make_recognizer, pronouncer_from, read_design, report_skipped
from vsrphone.errors import Skipped, VocabularyError

if TYPE_CHECKING:
    from vsrphone.compiler.lexicon import Lexicon
    from vsrphone.design.design import Design
    from vsrphone.language.pronouncer import Pronouncer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to write; an earlier export there is replaced")
    parser.add_argument("--allow-skipped", action="store_true", help="export even if some entries cannot be used")
    add_recognizer(parser)


def _screens_of(design: "Design", pronouncer: "Pronouncer | None") -> "dict[str, Lexicon | None]":
    """A plain list has none. None stands for a screen on which nothing can be said."""
    from vsrphone.compiler.screen import Screen, screens_of
    from vsrphone.design.design import LIST
    from vsrphone.design.screens import named_screens

    names = named_screens(design.entries) if design.plan.kind == LIST else screens_of(design)
    screens = {name: Screen(design, [name]) for name in names}
    return {name: screen.compile(pronouncer) if screen.has_commands else None for name, screen in screens.items()}


def run(options: argparse.Namespace) -> int:
    from vsrphone.design.design import PRODUCT
    from vsrphone.target.export import export

    recognizer = make_recognizer(options)
    design = None if options.grammar or options.dictation or options.lm else read_design(options)
    screens = _screens_of(design, pronouncer_from(options)) if design else {}
    # Only a product's own entries lead from screen to screen. Anything else starts with all of them alive.
    if not (design and screens and (options.screen or design.plan.kind == PRODUCT)):
        screens = {"": recognizer.lexicon} | screens
    lexicons = [recognizer.lexicon, *filter(None, screens.values())]
    lost: list[Skipped] = list(dict.fromkeys(each for lexicon in lexicons for each in lexicon.skipped if each.lost))
    report_skipped([each for each in lost if each not in recognizer.lexicon.skipped], options.vocab)
    if lost and not options.allow_skipped:
        lacking = f"“{lost[0].text[:40]}”" + f" and {len(lost) - 1:,} more" * (len(lost) > 1)
        raise VocabularyError(f"nothing is written, since the firmware would lack {lacking}; see --allow-skipped")
    for name in (name for name, lexicon in screens.items() if not lexicon):
        report(f"nothing can be said on the screen {name}")

    task = recognizer.model, recognizer.lexicon, recognizer.settings
    sizes = export(options.folder, *task, screens, (options.screen or "").lower(), options.awake)
    named = sum(map(bool, screens))
    held = f"{named} screens" if named > 1 else f"{len(recognizer.lexicon.entries):,} entries"
    print(f"Wrote {held}, the model {recognizer.model.name} and the core to {options.folder}.")
    print(f"Beside the code and the stack, it takes {sizes.images:,} bytes of flash and {sizes.memory:,} of RAM.")
    print("To try it there:\n  cc -O2 *.c -o example && ./example clip-at-8-khz.wav")
    return 0
