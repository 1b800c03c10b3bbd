"""One record for each language, read from `resources/languages/XX/`."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from vsrphone.language.codes import NAMES, language_code
from vsrphone.language.conventions import Conventions, conventions
from vsrphone.language.number_words import NumberWords, number_words
from vsrphone.language.tables import FOLDER, items_of, read_table, ways_of
from vsrphone.language.times import Times, times_of

if TYPE_CHECKING:
    from vsrphone.language.pronouncer import Pronouncer

COMMON_WORDS = "common-words.txt"


@dataclass(frozen=True, eq=False, repr=False)
class Language:
    """Wordings are plain words in lower case. What is large is read when it is first used."""

    code: str
    name: str  # in English
    question: str  # asks for a slot that has no question of its own; `{slot}` takes the name
    confirmation: str  # "Are you sure?"
    declined: str  # the reply to a no
    yes: tuple[str, ...]  # answers to a confirmation
    no: tuple[str, ...]
    labels: Mapping[str, str]  # words that choose among a contact's numbers, and the kind that each means
    hesitations: tuple[str, ...]  # "uh"
    openers: tuple[str, ...]  # "okay"
    corrections: tuple[str, ...]  # "I mean"
    cancels: tuple[str, ...]  # "never mind"
    negations: tuple[str, ...]  # "don't"
    courtesies: tuple[str, ...]  # "please"
    slight_words: tuple[str, ...]  # "the": with or without one, a command is the same
    before_answers: tuple[str, ...]  # "make it"
    after_answers: tuple[str, ...]  # "one", as in "a large one"
    opposites: tuple[tuple[str, ...], ...]  # the wordings of a group exclude each other; one may be in several groups

    def __repr__(self) -> str:
        return f"<Language {self.name}>"

    @property
    def spelling(self) -> Conventions:
        return conventions(self.code)

    @property
    def numbers(self) -> NumberWords:
        return number_words(self.code)

    @property
    def times(self) -> Times:
        return times_of(self.code)

    @property
    def pronouncer(self) -> "Pronouncer":
        from vsrphone.language.pronouncer import pronouncer_for  # loads NumPy

        return pronouncer_for(self.code)

    @functools.cached_property
    def common_words(self) -> tuple[str, ...]:
        """The commonest first, so a word's place is its rank. The dictionary has them all."""
        lines = (FOLDER / self.code / COMMON_WORDS).read_text(encoding="utf-8").splitlines()
        return tuple(word for line in lines if not line.startswith("#") for word in line.split())


def language_for(tag: str) -> Language:
    """Of "en", "de", "es", "fr", "it" or "nl", or of a tag such as "de-AT". Raises `VocabularyError`."""
    return _language(language_code(tag))


@functools.cache
def _language(code: str) -> Language:
    words = read_table(code, "words")
    lists = ("hesitations", "openers", "corrections", "cancels", "negations", "courtesies", "slight_words")
    return Language(
        code=code,
        name=NAMES[code],
        question=words["question"],
        confirmation=words["confirmation"],
        declined=words["declined"],
        labels={word: kind for kind, ways in ways_of(words["labels"]).items() for word in ways},
        opposites=tuple(dict.fromkeys(group for item in items_of(words["opposites"]) for group in _inflected(item))),
        **{name: tuple(items_of(words[name])) for name in (*lists, "before_answers", "after_answers", "yes", "no")},
    )


def _inflected(item: str) -> list[tuple[str, ...]]:
    """Such as "sub/baj+e+ir": one group for each ending, which goes on the first word of each wording."""
    group, *endings = item.split("+")
    stems = [wording.partition(" ") for wording in group.split("/")]
    return [tuple(stem + ending + space + rest for stem, space, rest in stems) for ending in endings or [""]]
