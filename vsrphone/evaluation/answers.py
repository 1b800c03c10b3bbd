"""What a recording should be heard as, and which recognised texts count as that."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from vsrphone.attention import Attention
from vsrphone.compiler.grammar import Grammar
from vsrphone.compiler.hashes import has_action
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.reading import Reading, reading_of_entry
from vsrphone.design.entry import Entry
from vsrphone.design.syntax import outline
from vsrphone.dictation.lexicon import Dictation
from vsrphone.result import Result

BY_SLOTS, DICTATED = "(labelled by slots)", "(dictation)"
_PUNCTUATION = '.,;:!?¡¿…"“”„«»'
_SLOT = re.compile(r"\s*(\w[-\w.]*)\s*=([^=]+)")


def comparable(text: str) -> str:
    """A transcript or an entry without its letter case, spacing and closing punctuation."""
    return " ".join(text.lower().split()).rstrip(".!?,")


def bare_words(text: str) -> str:
    """Without any punctuation around its words either: transcribers punctuate as they like."""
    words = unicodedata.normalize("NFC", text.casefold()).replace("’", "'").replace("_", " ").split()
    return " ".join(filter(None, (word.strip(_PUNCTUATION) for word in words)))


def slots_in(label: str) -> dict[str, str]:
    """Of a label such as "drink=latte; size=small". Any other text has none."""
    pairs = [_SLOT.fullmatch(part) for part in label.split(";") if part.strip()]
    return {pair[1].casefold(): bare_words(pair[2]) for pair in pairs if pair} if all(pairs) else {}


def name_of_entry(entry: Entry) -> str:
    """As written, or of a pattern its short wording."""
    return outline(entry.text) if entry.is_pattern else entry.text


def command_of(heard: Result | Reading) -> str:
    """The entry's name, or the rule of a JSGF grammar."""
    return f"<{heard.rule}>" if heard.rule and heard.entry == Entry(heard.text) else name_of_entry(heard.entry)


class Answer(NamedTuple):
    text: str  # comparable; "" for a recording that should be rejected
    command: str = ""  # as `command_of` names it
    action: str = ""
    slots: Mapping[str, str] = {}

    @property
    def names_command(self) -> bool:
        return self.command not in (BY_SLOTS, DICTATED)


REJECT = Answer("")


class AnswerKey:
    """Judges results for one lexicon."""

    def __init__(self, lexicon: Lexicon, attention: Attention | None = None) -> None:
        self._attention = lexicon.resting if attention is None else attention
        self.is_dictation = isinstance(lexicon, Dictation)
        self._grammar = lexicon if isinstance(lexicon, Grammar) else None
        self.is_connected = self.is_dictation or self._grammar is not None
        entries = () if self.is_connected else lexicon.entries[::-1]  # of two that are alike, the first counts
        self._entries = {bare_words(entry.text): entry for entry in entries}
        self._entries |= {comparable(entry.text): entry for entry in entries}

    def answer(self, text: str) -> Answer:
        """For a recording with this transcript or label."""
        if not bare_words(text):
            return REJECT
        if self.is_dictation:
            return Answer(bare_words(text), DICTATED)
        if reading := self._read(text):
            return Answer(comparable(reading.text), command_of(reading), _action_of(reading))
        if self._grammar and (slots := slots_in(text)):
            return Answer(comparable(text), BY_SLOTS, slots=slots)
        return REJECT

    def is_entry(self, text: str) -> bool:
        return not self.is_dictation and bool(self.answer(text).text)

    def synonyms(self, answer: Answer, results: Sequence[Result]) -> frozenset[str]:
        """Of the results and their hypotheses, the comparable texts that mean what was said."""
        if not (answer.action or answer.slots):
            return frozenset()
        heard: dict[str, Result | Reading | None] = {result.text: result for result in results}
        heard |= {text: self._read(text) for result in results for text, _ in result.nbest if text not in heard}
        return frozenset(comparable(text) for text, own in heard.items() if own and _means(own, answer))

    def _read(self, text: str) -> Reading | None:
        words = bare_words(text)
        if self._grammar:
            ways = dict.fromkeys([text, comparable(text), words, *(words + mark for mark in "?!.")])
            return next(filter(None, (self._grammar.read(way, self._attention) for way in ways)), None)
        entry = self._entries.get(comparable(text)) or self._entries.get(words)
        return reading_of_entry(entry) if entry else None


def _action_of(heard: Result | Reading) -> str:
    return heard.action if has_action(heard.entry) else ""


def _means(heard: Result | Reading, answer: Answer) -> bool:
    """A label names the slots that matter; the result may have more, as a grammar's helper rules are slots too."""
    if not answer.slots:
        return _action_of(heard) == answer.action
    filled = {(name.casefold(), bare_words(value)) for name, value in (*heard.slots.items(), *heard.values.items())}
    return filled.issuperset(answer.slots.items())
