"""`vsrphone export`: write the C core, and the flash images of a model and of each screen of a vocabulary."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from vsrphone.cli import report
from vsrphone.cli.options import add_recognizer, make_recognizer, read_design, words_from
from vsrphone.errors import VocabularyError

if TYPE_CHECKING:
    from vsrphone.compiler.lexicon import Lexicon
    from vsrphone.design.design import Design
    from vsrphone.language.pronouncer import Pronouncer
    from vsrphone.target.export import Screen


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to write; an earlier export there is replaced")
    add_recognizer(parser)


def _screens_of(design: "Design", pronouncer: "Pronouncer | None", awake: bool) -> "list[Screen]":
    """A plain list has none."""
    from vsrphone.design.design import LIST
    from vsrphone.design.screens import named_screens, screen_names
    from vsrphone.phone.listening import listening_on
    from vsrphone.target.export import Screen

    plan, screens = design.plan, []
    for name in dict.fromkeys((*(() if plan.kind == LIST else screen_names(plan)), *named_screens(design.entries))):
        try:
            lexicons = [listening_on(design, name, addressed).compile(pronouncer) for addressed in (awake, True)]
            screens.append(Screen(name, *lexicons))
        except VocabularyError as error:
            report(f"left out the screen {name}: {error}")
    return screens


def run(options: argparse.Namespace) -> int:
    from vsrphone.design.design import PRODUCT
    from vsrphone.frontend.spectrum import FRAME_SECONDS
    from vsrphone.phone.phone import AWAKE_SECONDS
    from vsrphone.target.export import Screen, export

    screens: list[Screen] = []

    def load(options: argparse.Namespace, pronouncer: "Pronouncer | None") -> "Lexicon":
        lexicons = words_from(options, pronouncer)
        design = None if options.grammar or options.dictation or options.lm else read_design(options, pronouncer)
        screens.extend(_screens_of(design, pronouncer, options.awake) if design else ())
        # Only a product's own entries lead from screen to screen. Anything else starts with all of them alive.
        if not (design and screens and (options.screen or design.plan.kind == PRODUCT)):
            screens.insert(0, Screen("", lexicons[0], lexicons[-1]))
        return lexicons[0]

    recognizer = make_recognizer(options, load)
    first = next((place for place, screen in enumerate(screens) if screen.name == (options.screen or "").lower()), 0)
    task = recognizer.model, recognizer.lexicon, recognizer.settings
    sizes = export(options.folder, *task, screens, first, round(AWAKE_SECONDS / FRAME_SECONDS))
    named = sum(bool(screen.name) for screen in screens)
    held = f"{named} screens" if named > 1 else f"{len(recognizer.lexicon.entries):,} entries"
    print(f"Wrote {held} and the core to {options.folder}.")
    print(f"Beside the code and the stack, it takes {sizes.images:,} bytes of flash and {sizes.memory:,} of RAM.")
    print("To try it there:\n  cc -O2 *.c -o example && ./example clip-at-8-khz.wav")
    return 0
