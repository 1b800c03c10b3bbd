"""The options that several commands share, and the recogniser that they describe."""

import argparse
import dataclasses
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vsrphone.cli import report
from vsrphone.compile_ahead import DICTATION, GRAMMAR, LIST, compile_ahead
from vsrphone.errors import VsrError
from vsrphone.language.codes import ENGLISH, NAMES
from vsrphone.settings import Settings

if TYPE_CHECKING:
    from vsrphone.compiler.lexicon import Lexicon
    from vsrphone.design.design import Design
    from vsrphone.errors import Skipped
    from vsrphone.language.pronouncer import Pronouncer
    from vsrphone.recognizer import Recognizer

_SKIPPED_SHOWN = 10


def number_between(kind: type, lowest: float, highest: float) -> Callable[[str], Any]:
    """An argparse type for an int or a float within a range."""

    def parse(text: str) -> Any:
        try:
            if lowest <= (value := kind(text)) <= highest:
                return value
        except ValueError:
            pass
        noun = "whole number" if kind is int else "number"
        raise argparse.ArgumentTypeError(f"{text!r} is not a {noun} from {lowest} to {highest}")

    return parse


positive_int = number_between(int, 1, 10**9)


def add_language(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--language",
        type=str.lower,
        choices=tuple(NAMES),
        help="of the model, the pronunciations and the phone's commands (default: the design's, or else en)",
    )


def add_model(parser: argparse.ArgumentParser, default: str | None = "standard") -> None:
    add_language(parser)
    usual = default or "large, and standard for other languages than English"
    parser.add_argument("--model", default=default, help=f"large, standard, classic or a model file (default: {usual})")


def add_vocabulary(parser: argparse._ActionsContainer, required: bool = False) -> None:
    default = "" if required else " (default: the phone's vocabulary)"
    parser.add_argument(
        "--vocab",
        type=Path,
        metavar="FILE",
        required=required,
        help=f"a word list, a table, contacts or a design{default}",
    )


def add_live_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--device", help="a microphone's name, part of its name, or its number (default: the system's)")
    parser.add_argument("--play", type=Path, metavar="AUDIO", help="hear this file, in real time")
    parser.add_argument("--json", action="store_true", help="print each result as a line of JSON")


def add_settings(parser: argparse.ArgumentParser, without: Collection[str] = ()) -> None:
    """One flag for each field of `Settings`, from its default and its metadata `help`, `choices` and `range`."""
    group = parser.add_argument_group("recogniser settings")
    for field in dataclasses.fields(Settings):
        if field.name in without:
            continue
        default, choices, limits = field.default, field.metadata.get("choices"), field.metadata.get("range")
        argument: dict[str, Any] = {"type": type(default)}
        note = f"default: {default}"
        if isinstance(default, bool):
            argument, note = {"action": argparse.BooleanOptionalAction}, f"default: {'on' if default else 'off'}"
        elif choices:
            argument["choices"] = tuple(choices)
        elif limits:
            argument = {"type": number_between(type(default), limits[0], limits[1]), "metavar": "N"}
            note = f"{limits[0]} to {limits[1]}; {note}"
        sentence = field.metadata.get("help", "").rstrip(".").replace("%", "%%")
        flag = "--" + field.name.replace("_", "-")
        group.add_argument(flag, default=argparse.SUPPRESS, help=f"{sentence} ({note})", **argument)


def settings_from(options: argparse.Namespace) -> Settings:
    given = vars(options)
    return Settings(**{field.name: given[field.name] for field in dataclasses.fields(Settings) if field.name in given})


def _report_skipped(items: "Sequence[Skipped]", source: Path | str) -> None:
    for skipped in items[:_SKIPPED_SHOWN]:
        place = f"{source}, line {skipped.line}" if skipped.line else source
        report(f'{place}: skipped "{skipped.text[:80]}": {skipped.reason}')
    if (more := len(items) - _SKIPPED_SHOWN) > 0:
        report(f"{source}: skipped {more} more")


def _with_skipped_reported(lexicon: "Lexicon", source: Path) -> "Lexicon":
    _report_skipped(lexicon.skipped, source)
    return lexicon


def load_pronouncer(path: Path | str, phones: Sequence[str] | None = None) -> "Pronouncer":
    """Read `--dictionary`, and report the lines that cannot be used."""
    from vsrphone.language.pronouncer import Pronouncer

    pronouncer = Pronouncer.from_file(path, phones)
    _report_skipped(pronouncer.dictionary.skipped, path)
    return pronouncer


def in_language_of(pronouncer: "Pronouncer | None", design: "Design") -> "Design":
    """A design states its language, and the command line may overrule it."""
    if not pronouncer or pronouncer.language == design.plan.language:
        return design
    report(f"{design.source}: is in {NAMES[design.plan.language]}, and is read as {NAMES[pronouncer.language]}")
    return dataclasses.replace(design, plan=dataclasses.replace(design.plan, language=pronouncer.language))


def read_design(options: argparse.Namespace, pronouncer: "Pronouncer | None") -> "Design":
    """It is kept in `options`, since a pipe can be read only once."""
    if "design" not in options:
        options.design = _read_design(options, pronouncer)
    design: Design = options.design
    return design


def _read_design(options: argparse.Namespace, pronouncer: "Pronouncer | None") -> "Design":
    if options.vocab is None:
        from vsrphone.phone.defaults import default_vocabulary

        return default_vocabulary(pronouncer.language if pronouncer else ENGLISH)
    from vsrphone.formats.reader import read_vocabulary

    vocabulary = read_vocabulary(options.vocab, pronouncer)
    for note in vocabulary.notes:
        report(f"{options.vocab}: {note}")
    return in_language_of(pronouncer, vocabulary)


def _load_lexicons(options: argparse.Namespace, pronouncer: "Pronouncer | None") -> "list[Lexicon]":
    """What to listen for, and if that is a wake phrase, what to listen for after it."""
    from vsrphone.compiler.phrases import compile_vocabulary
    from vsrphone.design.entry import Role
    from vsrphone.phone.defaults import phone_phrases
    from vsrphone.phone.listening import listening_on

    screen, awake = getattr(options, "screen", None), getattr(options, "awake", False)
    if options.vocab is None and screen is None:
        return [compile_vocabulary(phone_phrases("", pronouncer.language if pronouncer else ENGLISH), pronouncer)]
    design = read_design(options, pronouncer)
    if screen is None and not any(entry.addressed or entry.role is Role.WAKE for entry in design.entries):
        return [_with_skipped_reported(compile_vocabulary(design, pronouncer), options.vocab)]
    listening = listening_on(design, screen or "", awake)
    lexicon = listening.compile(pronouncer)
    _report_skipped((*design.skipped, *lexicon.skipped), design.source)
    return [lexicon, listening_on(design, screen or "", True).compile(pronouncer)] if listening.asleep else [lexicon]


def add_recognizer(parser: argparse.ArgumentParser) -> None:
    """The options that `make_recognizer` reads."""
    words = parser.add_mutually_exclusive_group()
    add_vocabulary(words)
    words.add_argument("--grammar", type=Path, metavar="FILE", help="a JSGF grammar")
    words.add_argument("--dictation", action="store_true", help="free text")
    parser.add_argument("--screen", metavar="NAME", help="listen as the phone does on this screen, such as home")
    parser.add_argument("--awake", action="store_true", help="as with push-to-talk: need no wake phrase")
    parser.add_argument(
        "--lm", type=Path, metavar="FILE", help="dictate with this ARPA language model, plain or packed"
    )
    parser.add_argument("--dictionary", type=Path, metavar="FILE", help="pronounce with this one, in CMUdict's format")
    add_model(parser)
    add_settings(parser)


def words_from(options: argparse.Namespace, pronouncer: "Pronouncer | None") -> "list[Lexicon]":
    if options.screen is not None and (options.grammar or options.dictation or options.lm):
        raise VsrError("only a vocabulary has screens, so --screen cannot be used with a grammar or dictation")
    if options.lm and (options.vocab or options.grammar):
        raise VsrError("--lm is for dictation, and cannot be used with --vocab or --grammar")
    if options.grammar:
        from vsrphone.compiler.tables import read_grammar

        return [_with_skipped_reported(read_grammar(options.grammar, pronouncer), options.grammar)]
    if options.dictation or options.lm:
        from vsrphone.dictation.lexicon import load_dictation

        if pronouncer and pronouncer.language != ENGLISH and not options.lm:
            raise VsrError(
                f"dictation is English only; for {NAMES[pronouncer.language]}, give a language model to --lm"
            )
        dictation = load_dictation(options.lm, pronouncer)
        return [_with_skipped_reported(dictation, options.lm) if options.lm else dictation]
    return _load_lexicons(options, pronouncer)


def make_recognizer(
    options: argparse.Namespace,
    load_words: Callable[[argparse.Namespace, "Pronouncer | None"], "Lexicon"] | None = None,
) -> "Recognizer":
    """A recogniser for samples at 8 kHz. `load_words` takes the place of `--vocab` and its like."""
    compile_ahead(
        GRAMMAR if options.grammar or options.screen else DICTATION if options.dictation or options.lm else LIST
    )
    from vsrphone.language.models import model_for
    from vsrphone.language.phones import language_of
    from vsrphone.language.pronouncer import pronouncer_for
    from vsrphone.recognizer import Recognizer

    model = model_for(options.language, options.model)
    language = language_of(model.phones) or ENGLISH
    pronouncer = pronouncer_for(language) if options.language or language != ENGLISH else None
    pronouncer = load_pronouncer(options.dictionary, model.phones) if options.dictionary else pronouncer
    words, *once_woken = [load_words(options, pronouncer)] if load_words else words_from(options, pronouncer)
    if not pronouncer and (stated := language_of(words.phones)) != ENGLISH:  # by a design
        model = model_for(stated, options.model)
    if once_woken:
        from vsrphone.phone.waking import WakingRecognizer

        return WakingRecognizer(words, once_woken[0], model, settings_from(options))
    return Recognizer(words, model, settings_from(options))
