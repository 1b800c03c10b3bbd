"""Home Assistant's templates as patterns.

A template is made of letters and spaces, as in `day[ ]light` or `l'{area}`, and a pattern of whole words. So a template
is followed from left to right, with the word that it has begun and not yet ended.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import permutations

from hassil import expression as hassil
from hassil.parse_expression import parse_sentence
from hassil.parser import ParseError

from vsrphone.design.rules import NULL, VOID, Choice, Expansion, Series, Token, any_of, in_turn
from vsrphone.errors import VocabularyError

_MAX_STEPS = 20_000  # for one template
_MAX_DEPTH = 60
_MAX_PERMUTED = 5
_LIST = re.compile("\0([^\0]*)\0")  # a list's reference, within a word
_PUNCTUATION = ",?!¿¡;:…-–"

Ways = dict[str, Expansion]  # by the word that is still open: the words before it


class TooManySteps(Exception):
    """All templates together have used up their budget."""


def parse_template(text: str) -> hassil.Expression:
    try:
        return parse_sentence(text).expression
    except (ParseError, AssertionError, RecursionError, IndexError):
        raise VocabularyError("is no template that Home Assistant reads; check its brackets") from None


class Speller:
    """`fill` makes a list's reference from the letters before it, what stands in its braces, and the letters after it.

    `name_rule` makes the reference to a rule without slots, from its name and its words. Each step takes an item
    of `budget`.
    """

    def __init__(
        self,
        rules: Mapping[str, str],
        fill: Callable[[str, str, str], Expansion],
        name_rule: Callable[[str, Expansion], Expansion],
        budget: Iterator[int],
    ) -> None:
        self._texts, self._fill, self._name_rule = rules, fill, name_rule
        self._rules: dict[str, hassil.Expression] = {}
        self._named: dict[str, Expansion] = {}
        self._steps = self._lists = 0
        self._budget = budget

    def spell(self, template: str, before: str = "", after: str = "") -> Expansion:
        """Raises `VocabularyError`."""
        self._steps = 0
        whole = hassil.Sequence([parse_template(template), hassil.TextChunk(after)])
        return self._spell(whole, before, True, 0).get("", VOID)

    def _spell(self, part: hassil.Expression, begun: str, closed: bool, depth: int) -> Ways:
        """If `closed`, a new word follows."""
        self._count(depth)
        match part:
            case hassil.TextChunk():
                return self._text(begun + part.text, closed)
            case hassil.ListReference():
                self._lists += 1
                return self._text(f"{begun}\0{part.list_name}:{part.slot_name}\0", closed)
            case hassil.RuleReference(name) if closed and not begun:
                if name not in self._named:
                    lists, words = self._lists, self._spell(self._rule(name), "", True, depth + 1)
                    if self._lists != lists:
                        return words
                    self._named[name] = self._name_rule(name, words.get("", VOID))
                return {"": self._named[name]}
            case hassil.RuleReference(name):
                return self._spell(self._rule(name), begun, closed, depth + 1)
            case hassil.Alternative(items):
                return _gathered(way for item in items for way in self._spell(item, begun, closed, depth + 1).items())
            case hassil.Permutation(items):
                if len(items) > _MAX_PERMUTED:
                    raise VocabularyError(f"more than the limit of {_MAX_PERMUTED} parts come in any order")
                orders = hassil.Alternative([hassil.Sequence(list(order)) for order in permutations(items)])
                return self._spell(orders, begun, closed, depth + 1)
        return self._sequence(part.items if isinstance(part, hassil.Group) else (), begun, closed, depth + 1)

    def _sequence(self, items: Sequence[hassil.Expression], begun: str, closed: bool, depth: int) -> Ways:
        ends = [closed]
        for item in reversed(items):
            ends.append(self._begins_a_word(item, ends[-1], depth))
        done: list[Expansion] = []
        ways = self._text(begun, ends.pop())
        for item, end in zip(items, reversed(ends), strict=True):
            if len(ways) == 1:  # so that what all ways share is written once
                done += ways.values()
                ways = dict.fromkeys(ways, NULL)
            ways = _gathered(
                (still, in_turn(first, second))
                for word, first in ways.items()
                for still, second in self._spell(item, word, end, depth).items()
            )
        return {word: in_turn(*done, words) for word, words in ways.items()}

    def _begins_a_word(self, part: hassil.Expression, then: bool, depth: int) -> bool:
        """Whether it always does. `then` says so of what follows it."""
        self._count(depth)
        match part:
            case hassil.TextChunk():
                return part.text[0].isspace() if part.text else then
            case hassil.RuleReference(name):
                return self._begins_a_word(self._rule(name), then, depth + 1)
            case hassil.Alternative(items):
                return all(self._begins_a_word(item, then, depth + 1) for item in items)
            case hassil.Sequence(items):
                for item in items:
                    if not self._begins_a_word(item, True, depth + 1):
                        return False
                    if self._begins_a_word(item, False, depth + 1):
                        return True
                return then
        return isinstance(part, hassil.Permutation)

    def _text(self, text: str, closed: bool) -> Ways:
        *words, still = (text + " " * closed).split(" ")
        return {still: in_turn(*map(self._word, words))}

    def _word(self, word: str) -> Expansion:
        before, *rest = _LIST.split(word)
        if not rest:
            word = word.strip(_PUNCTUATION)
            word = word if word.count(".") > 1 else word.rstrip(".")
            return Token(word, 0) if word else NULL
        # Of two lists in one word, each is a word of its own.
        afters = [after.rstrip(f"{_PUNCTUATION}.") for after in rest[1::2]]
        return in_turn(*map(self._fill, [before.lstrip(_PUNCTUATION), *[""] * len(rest)], rest[::2], afters))

    def _rule(self, name: str) -> hassil.Expression:
        if name not in self._rules:
            if not isinstance(text := self._texts.get(name), str):
                raise VocabularyError(f"the rule <{name[:60]}> is not defined")
            self._rules[name] = parse_template(text)
        return self._rules[name]

    def _count(self, depth: int) -> None:
        self._steps += 1
        if not next(self._budget, 0):
            raise TooManySteps
        if depth > _MAX_DEPTH or self._steps > _MAX_STEPS:
            raise VocabularyError("a rule holds itself, or the rules expand too far")


def _gathered(ways: Iterable[tuple[str, Expansion]]) -> Ways:
    gathered: dict[str, list[Expansion]] = {}
    for word, words in ways:
        gathered.setdefault(word, []).append(words)
    return {word: factored(each) for word, each in gathered.items()}


def factored(ways: Sequence[Expansion]) -> Expansion:
    """`in <area> | at <area>` as `(in | at) <area>`, since each use of a list costs the compiled grammar its arcs."""
    whole = any_of(ways)
    if not isinstance(whole, Choice):
        return whole
    if NULL in whole.branches:
        return any_of([factored([branch for branch in whole.branches if branch != NULL]), NULL])
    by_end: dict[Expansion, list[Expansion]] = {}
    for branch in whole.branches:
        by_end.setdefault(_parts(branch)[-1], []).append(in_turn(*_parts(branch)[:-1]))
    by_start: dict[Expansion, list[Expansion]] = {}
    for last, firsts in by_end.items():
        first, *rest = _parts(in_turn(factored(firsts) if firsts[1:] else firsts[0], last))
        by_start.setdefault(first, []).append(in_turn(*rest))
    return any_of(in_turn(first, factored(rests) if rests[1:] else rests[0]) for first, rests in by_start.items())


def _parts(part: Expansion) -> tuple[Expansion, ...]:
    return part.parts if isinstance(part, Series) else (part,)
