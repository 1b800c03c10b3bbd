"""A design as the test bench needs it: what is heard on each screen, and sentences to say. It holds no Qt."""

import contextlib
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from vsrphone.acoustic.model import Model
from vsrphone.attention import Attention
from vsrphone.compiler.samples import samples
from vsrphone.compiler.screen import Screen
from vsrphone.compiler.slots import Scope
from vsrphone.design.design import LIST, Design, Plan
from vsrphone.design.entry import Entry, Role
from vsrphone.design.screens import screen_names
from vsrphone.design.values import CONTACT
from vsrphone.errors import VocabularyError
from vsrphone.evaluation.answers import name_of_entry
from vsrphone.evaluation.runs import Scene
from vsrphone.evaluation.task import spread
from vsrphone.language.codes import ENGLISH
from vsrphone.paths import RESOURCES
from vsrphone.recognizer import Recognizer
from vsrphone.settings import Settings
from vsrphone.text import read_text

MOST_PROMPTED = 150  # commands
_WANTED_SENTENCES, _FEWEST_WORDINGS, _MOST_WORDINGS = 60, 2, 6
_COMMANDS_BETWEEN_TALK = 3


def small_talk(language: str) -> list[str]:
    """What a device overhears. Without such takes, false accepts cannot be counted."""
    folder = RESOURCES if language == ENGLISH else RESOURCES / "languages" / language
    return read_text(folder / "small-talk.txt").splitlines()


def scenes_of(entries: Sequence[Entry], plan: Plan, model: Model, settings: Settings) -> Iterator[Scene]:
    """Each screen, the first one first; then each again as it is after the wake phrase or with push-to-talk."""
    design, problem, found = Design(tuple(entries), plan=plan), VocabularyError("The design has no commands"), False
    screens = [Screen.named(design, name) for name in ([""] if plan.kind == LIST else screen_names(plan))]
    may_be_addressed = any(entry.addressed or entry.role is Role.WAKE for entry in entries)
    for addressed in (False, True)[: 1 + may_be_addressed]:
        for screen in screens:
            try:
                lexicon = screen.compile()
            except VocabularyError as error:  # a screen may have no commands yet
                problem = error
            else:
                found = True
                attention = Attention.ADDRESSED if addressed else lexicon.resting
                yield Scene(Recognizer(lexicon, model, settings, attention=attention))
    if not found:
        raise problem


def _commands(entries: Sequence[Entry]) -> list[Entry]:
    return [entry for entry in entries if entry.is_command]


def command_names(entries: Sequence[Entry]) -> list[str]:
    return list(dict.fromkeys(map(name_of_entry, _commands(entries))))


def prompts_of(entries: Sequence[Entry], language: str) -> list[str]:
    """One wording of each command, then a second of each, and so on, with talk in between."""
    commands = spread(_commands(entries), MOST_PROMPTED)
    scope = Scope(entries, {CONTACT: [entry for entry in entries if entry.is_contact]}, language)
    count = min(max(_WANTED_SENTENCES // max(len(commands), 1), _FEWEST_WORDINGS), _MOST_WORDINGS)
    wordings = []
    for entry in commands:
        with contextlib.suppress(VocabularyError):  # the editor lists it, with the reason
            wordings.append([reading.text for reading in samples(entry, scope, count)])
    texts = [text for turn in zip_longest(*wordings) for text in turn if text]
    if not texts:
        raise VocabularyError("The design has no commands to say yet")
    groups = [texts[start : start + _COMMANDS_BETWEEN_TALK] for start in range(0, len(texts), _COMMANDS_BETWEEN_TALK)]
    mixed = (
        text for group, talk in zip_longest(groups, small_talk(language)) for text in [*(group or ()), talk] if text
    )
    return list(dict.fromkeys(mixed))
