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
    import numpy as np

    from vsrphone.compiler.lexicon import Lexicon
    from vsrphone.design.design import Design, Plan
    from vsrphone.dialogue import Dialogue
    from vsrphone.errors import Skipped
    from vsrphone.language.pronouncer import Pronouncer
    from vsrphone.recognizer import Recognizer
    from vsrphone.result import Result
    from vsrphone.session import Event, Session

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


def add_model(parser: argparse.ArgumentParser, default: str | None = "standard", usual: str = "standard") -> None:
    """`usual` says what is taken without one."""
    add_language(parser)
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


def settings_from(options: argparse.Namespace, plan: "Plan | None" = None) -> Settings:
    given = {field.name: vars(options)[field.name] for field in dataclasses.fields(Settings) if field.name in options}
    return plan.settings(**given) if plan else Settings(**given)


def report_skipped(items: "Sequence[Skipped]", source: Path | str) -> None:
    for skipped in items[:_SKIPPED_SHOWN]:
        place = f"{source}, line {skipped.line}" if skipped.line else source
        report(f'{place}: skipped "{skipped.text[:80]}": {skipped.reason}')
    if (more := len(items) - _SKIPPED_SHOWN) > 0:
        report(f"{source}: skipped {more} more")


def load_pronouncer(path: Path | str, phones: Sequence[str] | None = None) -> "Pronouncer":
    """Read `--dictionary`, and report the lines that cannot be used."""
    from vsrphone.language.pronouncer import Pronouncer

    pronouncer = Pronouncer.from_file(path, phones)
    report_skipped(pronouncer.dictionary.skipped, path)
    return pronouncer


def in_language_of(pronouncer: "Pronouncer | None", design: "Design") -> "Design":
    """A design states its language, and the command line may overrule it."""
    if not pronouncer or pronouncer.language == design.plan.language:
        return design
    report(f"{design.source}: is in {NAMES[design.plan.language]}, and is read as {NAMES[pronouncer.language]}")
    return dataclasses.replace(design, plan=dataclasses.replace(design.plan, language=pronouncer.language, model=""))


def pronouncer_from(options: argparse.Namespace) -> "Pronouncer | None":
    """None if the language is left to the design. It is kept in `options`, so that a dictionary is read once."""
    from vsrphone.language.models import model_for
    from vsrphone.language.phones import language_of
    from vsrphone.language.pronouncer import pronouncer_for

    if "pronouncer" not in options:
        phones = model_for(options.language, options.model or "standard").phones
        language = language_of(phones) or ENGLISH
        stated = pronouncer_for(language) if options.language or language != ENGLISH else None
        options.pronouncer = load_pronouncer(options.dictionary, phones) if options.dictionary else stated
    pronouncer: Pronouncer | None = options.pronouncer
    return pronouncer


def read_design(options: argparse.Namespace) -> "Design":
    """That of `--vocab` or `--grammar`, or else the phone's. It is kept in `options`: a pipe can be read only once."""
    if "design" not in options:
        options.design = _read_design(options, pronouncer_from(options))
    design: Design = options.design
    return design


def _read_design(options: argparse.Namespace, pronouncer: "Pronouncer | None") -> "Design":
    from vsrphone.formats.grammar import read_grammar_design
    from vsrphone.formats.reader import read_vocabulary
    from vsrphone.phone.defaults import default_vocabulary

    if options.grammar:
        return read_grammar_design(options.grammar)
    if options.vocab is None:
        return default_vocabulary(pronouncer.language if pronouncer else ENGLISH)
    design = read_vocabulary(options.vocab, pronouncer)
    for note in design.notes:
        report(f"{options.vocab}: {note}")
    return in_language_of(pronouncer, design)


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
    add_model(parser, None, "the design's, or else standard")
    add_settings(parser)


def add_dialogue(parser: argparse.ArgumentParser) -> None:
    """The option that `make_listener` reads too."""
    parser.add_argument("--dialogue", action="store_true", help="follow screens and questions, as the window does")


def _check_words(options: argparse.Namespace) -> None:
    dictates = options.dictation or options.lm
    if options.screen is not None and (options.grammar or dictates):
        raise VsrError("only a vocabulary has screens, so --screen cannot be used with a grammar or dictation")
    if options.lm and (options.vocab or options.grammar):
        raise VsrError("--lm is for dictation, and cannot be used with --vocab or --grammar")
    if getattr(options, "dialogue", False) and dictates:
        raise VsrError("dictation has no dialogue, so --dialogue cannot be used with it")


def _prepare_search(options: argparse.Namespace) -> None:
    _check_words(options)
    follows, dictates = getattr(options, "dialogue", False), options.dictation or options.lm
    compile_ahead(GRAMMAR if options.grammar or options.screen or follows else DICTATION if dictates else LIST)


def _load_words(options: argparse.Namespace, pronouncer: "Pronouncer | None") -> "Lexicon":
    from vsrphone.compiler.screen import compile_design
    from vsrphone.dictation.lexicon import load_dictation
    from vsrphone.phone.defaults import phone_phrases

    language = pronouncer.language if pronouncer else ENGLISH
    if options.dictation or options.lm:
        if language != ENGLISH and not options.lm:
            raise VsrError(f"dictation is English only; for {NAMES[language]}, give a language model to --lm")
        dictation = load_dictation(options.lm, pronouncer)
        report_skipped(dictation.skipped if options.lm else (), options.lm)
        return dictation
    if not (options.vocab or options.grammar or options.screen):
        return compile_design(phone_phrases("", language), pronouncer)
    design = read_design(options)
    lexicon = compile_design(design, pronouncer, screen=options.screen or "")
    report_skipped(lexicon.skipped, design.source)
    return lexicon


def make_lexicon(options: argparse.Namespace) -> "Lexicon":
    _check_words(options)
    return _load_words(options, pronouncer_from(options))


def make_recognizer(
    options: argparse.Namespace,
    load_words: Callable[[argparse.Namespace, "Pronouncer | None"], "Lexicon"] | None = None,
) -> "Recognizer":
    """A recogniser for samples at 8 kHz. `load_words` takes the place of `--vocab` and its like."""
    _prepare_search(options)
    from vsrphone.attention import Attention
    from vsrphone.recognizer import Recognizer

    lexicon = (load_words or _load_words)(options, pronouncer_from(options))
    settings, attention = settings_from(options, lexicon.plan), Attention.ADDRESSED if options.awake else None
    return Recognizer(lexicon, options.model, settings, language=options.language, attention=attention)


def make_dialogue(options: argparse.Namespace) -> "Dialogue":
    _check_words(options)
    from vsrphone.compiler.screen import compile_design
    from vsrphone.phone.dialogues import dialogue_of

    design = read_design(options)
    report_skipped(compile_design(design, pronouncer_from(options)).skipped, design.source)
    dialogue = dialogue_of(design, options.screen or "")
    dialogue.addressed = options.awake
    return dialogue


def make_session(options: argparse.Namespace) -> "Session":
    _prepare_search(options)
    dialogue = make_dialogue(options)
    from vsrphone.session import Session

    settings = settings_from(options, dialogue.design.plan)
    return Session(dialogue, options.model, settings, pronouncer=pronouncer_from(options))


class Following:
    """A session in a recogniser's place: it gives results alone, and each stream begins the dialogue again."""

    def __init__(self, session: "Session") -> None:
        self.session = session

    def feed(self, samples: "np.ndarray") -> "list[Result]":
        return _results(self.session.feed(samples))

    def finish(self) -> "list[Result]":
        results = _results(self.session.finish())
        self.reset()
        return results

    def reset(self) -> None:
        self.session.restart()


def _results(events: "Sequence[Event]") -> "list[Result]":
    return [event.result for event in events if event.kind == "result" and event.result]


def make_listener(options: argparse.Namespace) -> "Recognizer | Following":
    return Following(make_session(options)) if options.dialogue else make_recognizer(options)
