"""The syntax of the JSpeech Grammar Format 1.0, and what Rhasspy and voice2json add to it."""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from vsrphone.design.rules import (
    NULL,
    VOID,
    Choice,
    Expansion,
    Reference,
    Repeat,
    Rule,
    Series,
    Source,
    Tagged,
    Token,
    optional,
)
from vsrphone.errors import VocabularyError

MAX_NESTING = 100
MAX_SERIES = 10_000
MAX_SYMBOLS = 2_000_000
MAX_SPELLINGS = 256
MAX_RANGE = 10_000  # numbers, in all the ranges of one text

_SYMBOL = re.compile(
    r"""(?: \s++ | //[^\n]*+ | /\*.*?\*/ )*+
    (?: (?P<word>   [^\s;=|*+<>()\[\]{}/"]++ (?: (?<=:) \+ \d++ )? )
      | (?P<sign>   [;=|*+()\[\]] )
      | (?P<name>   <[^<>\n]*+> )
      | (?P<quoted> "(?: [^"\\\n] | \\[^\n] )*+" )
      | (?P<tag>    \{(?: [^}\\] | \\. )*+\} )
      | (?P<weight> /(?!\*)[^/\n]*+/ )
      | (?P<end>    \Z )
      | (?P<stray>  /\* | . ) )""",
    re.VERBOSE | re.DOTALL,
)
_STRAY = {
    "/*": "this comment is never closed",
    "/": "a weight needs a slash on each side, and a word with a slash needs quotes",
    "<": "this rule name is never closed",
    '"': "this quote is not closed on its line",
    "{": "this tag is never closed",
}
_ESCAPE = re.compile(r'\\([\\"{}])')
_NUMBER = re.compile(r"\s*\+?((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)[fd]?\s*", re.IGNORECASE)
# Rhasspy's said:written!converter. A time of day is a word, and so is a call such as "stop!".
_SUBSTITUTION = re.compile(r"(?!\d+:\d\d(?!\d))(?=.*(?::|!\w))([^:!]*)(?::([^!]*))?(?:!\w.*)?")
_RANGE = re.compile(r"(-?[0-9]{1,9})\.\.(-?[0-9]{1,9})(?:,([1-9][0-9]{0,8}))?")
_TOUCHING = re.compile(r"(?<=[\w'’)\]>-])[(\[]|(?<=[)\]])[\w'’-]")
_ENDING = re.compile(r"[(\[]['’]?[^\W\d_]{1,2}(\|[^\W\d_]{1,2})*[)\]]")
_CLOSING = {"(": ")", "[": "]"}
_SPECIAL: dict[str, Expansion] = {"NULL": NULL, "VOID": VOID}


class _Symbol(NamedTuple):
    kind: str  # a group of _SYMBOL, or the sign itself
    text: str
    offset: int


@dataclass(eq=False)
class Document:
    """One file. `mentions` lists the references in each rule, which are not yet resolved."""

    source: Source
    name: str = ""
    locale: str = ""
    imports: list[Reference] = field(default_factory=list)
    rules: dict[str, Rule] = field(default_factory=dict)
    by_lower_case: dict[str, list[Rule]] = field(default_factory=dict)
    mentions: dict[Rule, list[Reference]] = field(default_factory=dict)


def parse_document(source: Source) -> Document:
    return _Parser(source, rhasspy=True).document()


def parse_expansion(source: Source, rhasspy: bool = False, slots: bool = False) -> tuple[Expansion, list[Reference]]:
    """The right side of a rule, and the references in it. With `rhasspy`, words may hold that tool's syntax.

    With `slots`, a reference may hold spaces, as those of the phrase language do. With either, a bracket that touches a
    word is part of it, as in `light[s]`; in JSGF it would begin another word.
    """
    parser = _Parser(source, rhasspy, slots, joins=rhasspy or slots)
    body = parser.choice(0)
    parser.take("end", "a word")
    return body, parser.references


def _symbols(source: Source, start: int, counter: Iterator[int]) -> Iterator[_Symbol]:
    for count, found in zip(counter, _SYMBOL.finditer(source.text, start), strict=False):
        kind = str(found.lastgroup)
        text, offset = found[kind], found.start(kind)
        if kind == "stray":
            raise source.mistake(offset, _STRAY.get(text, f"this {text} closes nothing"))
        if count > MAX_SYMBOLS:
            raise source.mistake(offset, f"more than the limit of {MAX_SYMBOLS:,} words and signs")
        yield _Symbol(text if kind == "sign" else kind, text, offset)


def _spellings(part: Expansion) -> list[Token] | None:
    """Each way to write a part, the empty one first. None unless it holds only words, and those in few ways."""
    match part:
        case Token():
            return [part]
        case Choice(branches, nats) if not any(nats):
            each = [_spellings(branch) for branch in branches]
            ways = [way for own in each for way in own or ()]
            return sorted(ways, key=lambda way: bool(way.text)) if all(each) else None
        case Series(parts):
            ways = [Token("", 0)]
            for tails in map(_spellings, parts):
                if not tails or len(ways) * len(tails) > MAX_SPELLINGS:
                    return None
                ways = [Token(f"{a.text} {b.text}".strip(), a.offset or b.offset) for a in ways for b in tails]
            return ways
    return None


class _Parser:
    def __init__(self, source: Source, rhasspy: bool, slots: bool = False, joins: bool = False) -> None:
        self.source = source
        self._rhasspy, self._slots, self._joins, self._ranged = rhasspy, slots, joins, 0
        self.references: list[Reference] = []
        self._counter = itertools.count()
        self._rest = _symbols(source, 0, self._counter)
        self._next = next(self._rest)

    def document(self) -> Document:
        document = Document(self.source)
        if self._keyword("#jsgf"):
            document.locale = self._header()
        while self._next.kind == "word" and self._next.text.startswith("#"):
            self._pass_over_line()
        if self._keyword("grammar"):
            document.name = self.take("word", "the grammar's name").text
            self.take(";", "; after the grammar's name")
        while self._next.kind != "end":
            if self._keyword("import"):
                document.imports.append(self._reference("<grammar.rule> or <grammar.*>"))
                self.take(";", "; after the import")
            elif self._next.kind == ";":
                self.take(";")
            elif self._next.kind == "word" and self._next.text.startswith("#"):
                self._pass_over_line()
            else:
                self._rule(document)
        return document

    def take(self, kind: str, expected: str = "") -> _Symbol:
        symbol = self._next
        if symbol.kind != kind:
            raise self._unexpected(expected)
        self._next = next(self._rest, symbol)
        return symbol

    def choice(self, depth: int) -> Expansion:
        offset, branches, weights = self._next.offset, [], []
        while True:
            weights.append(self._weight() if self._next.kind == "weight" else 1.0)
            branches.append(self._series(depth))
            if self._next.kind != "|":
                break
            self.take("|")
        if not any(weights):
            raise self.source.mistake(offset, "at least one weight must be above zero")
        best = math.log(max(weights))
        kept = [(branch, best - math.log(weight)) for branch, weight in zip(branches, weights, strict=True) if weight]
        return kept[0][0] if len(kept) == 1 else Choice(*zip(*kept, strict=True))

    def _unexpected(self, expected: str) -> VocabularyError:
        found = "the end" if self._next.kind == "end" else repr(self._next.text[:40])
        return self.source.mistake(self._next.offset, f"expected {expected}, found {found}")

    def _keyword(self, word: str) -> bool:
        return self._next.kind == "word" and self._next.text.lower() == word and bool(self.take("word"))

    def _pass_over_line(self) -> None:
        """A comment in a shell's style, between rules."""
        end = self.source.text.find("\n", self._next.offset)
        self._rest = _symbols(self.source, end if end >= 0 else len(self.source.text), self._counter)
        self._next = next(self._rest)

    def _header(self) -> str:
        """Returns the locale."""
        if self._next.kind == "word":
            version = self.take("word")
            if version.text.lower() not in ("v1.0", "1.0", "v1"):
                raise self.source.mistake(version.offset, f"only JSGF V1.0 can be read, not {version.text[:20]!r}")
        _, locale = [
            self.take("word").text if self._next.kind == "word" and self._next.text.lower() != "grammar" else ""
            for _ in ("encoding", "locale")
        ]
        if self._next.text.lower() != "grammar":
            self.take(";", "; after the header")
        return locale

    def _rule(self, document: Document) -> None:
        public = self._keyword("public")
        name = self._reference("a rule, such as public <answer> = yes | no;")
        if name.name in _SPECIAL:
            raise self.source.mistake(name.offset, f"<{name.name}> cannot be defined")
        self.take("=", f"= after <{name.name[:40]}>")
        self.references = []
        rule = Rule(name.name, self.choice(0), self.source, name.offset, public)
        if self._next.kind == "=" and self.references:
            raise self.source.mistake(self.references[-1].offset, "the rule before this one does not end with ;")
        end = self.take(";", "; at the end of the rule")
        earlier = document.rules.setdefault(rule.name, rule)
        if earlier is rule:
            document.mentions[rule] = self.references
            document.by_lower_case.setdefault(rule.name.lower(), []).append(rule)
        elif not self.source.text.startswith(self.source.text[rule.offset : end.offset + 1], earlier.offset):
            line = self.source.line(earlier.offset)
            raise self.source.mistake(rule.offset, f"<{rule.name[:40]}> is already defined on line {line}")
        earlier.public |= public

    def _reference(self, expected: str) -> Reference:
        symbol = self.take("name", expected)
        name = symbol.text[1:-1].strip()
        if len(name.split()) != 1 and not (self._slots and name):
            raise self.source.mistake(symbol.offset, "a rule's name is one word, with no spaces")
        return Reference(name, symbol.offset)

    def _weight(self) -> float:
        symbol = self.take("weight")
        number = _NUMBER.fullmatch(symbol.text[1:-1][:100])
        if not number or math.isinf(float(number[1])):
            problem = f"a weight is a number from zero up, such as /2.5/, not {symbol.text[:40]!r}"
            raise self.source.mistake(symbol.offset, problem)
        return float(number[1])

    def _series(self, depth: int) -> Expansion:
        parts = [self._unary(depth)]
        while self._next.kind in ("word", "quoted", "name", "(", "["):
            if len(parts) == MAX_SERIES:
                raise self.source.mistake(self._next.offset, f"more than the limit of {MAX_SERIES:,} items in a row")
            offset = self._next.offset
            part = self._unary(depth)
            if self._joins and _TOUCHING.match(self.source.text, offset):
                part = self._joined(parts.pop(), part, offset)
            parts.append(part)
        if self._next.kind == "weight":
            raise self.source.mistake(self._next.offset, "a weight belongs at the start of an alternative")
        parts = [part for part in parts if part is not NULL] or [NULL]  # it would hide that a rule ends with itself
        return parts[0] if len(parts) == 1 else Series(tuple(parts))

    def _joined(self, first: Expansion, second: Expansion, offset: int) -> Expansion:
        heads, tails = _spellings(first), _spellings(second)
        if heads is None or tails is None:
            if _ENDING.match(self.source.text, offset):
                raise self.source.mistake(offset, "only plain words can take an ending; write out each form")
            return Series((first, second))
        if len(heads) * len(tails) > MAX_SPELLINGS:
            raise self.source.mistake(offset, f"one word has more than the limit of {MAX_SPELLINGS} forms")
        start = next((head.offset for head in heads if head.text), offset)
        forms = dict.fromkeys(head.text + tail.text for tail in tails for head in heads)
        words = tuple(Token(form, start) if form else NULL for form in sorted(forms, key=lambda form: not form))
        return Choice(words, (0.0,) * len(words)) if len(words) > 1 else words[0]

    def _unary(self, depth: int) -> Expansion:
        body = self._primary(depth)
        while (kind := self._next.kind) in ("*", "+", "tag"):
            depth = self._deeper(depth)
            text = self.take(kind).text
            if kind == "tag":
                body = Tagged(body, _ESCAPE.sub(r"\1", text[1:-1]).strip())
            else:
                body = Repeat(body) if kind == "+" else optional(Repeat(body))
        return body

    def _primary(self, depth: int) -> Expansion:
        kind, text, offset = self._next
        if kind == "word":
            self.take(kind)
            return self._word(text, offset) if self._rhasspy else Token(text, offset)
        if kind == "quoted":
            words = _ESCAPE.sub(r"\1", self.take(kind).text[1:-1]).split()
            return Token(" ".join(words), offset) if words else NULL
        if kind == "name":
            reference = self._reference("")
            if reference.name in _SPECIAL:
                return _SPECIAL[reference.name]
            self.references.append(reference)
            return reference
        if kind not in _CLOSING:
            raise self._unexpected("a word, a <rule> or a group")
        depth = self._deeper(depth)
        self.take(kind)
        body = self.choice(depth)
        if self._next.kind == ";" and self._joins:
            raise self.source.mistake(self._next.offset, "alternatives are parted by |, and not by ;")
        if self._next.kind in (";", "end"):
            raise self.source.mistake(offset, f"this {text} is never closed")
        self.take(_CLOSING[kind], _CLOSING[kind])
        return body if kind == "(" else optional(body)

    def _word(self, text: str, offset: int) -> Expansion:
        """What is written in a word's place is not said, and becomes a tag."""
        if text.isalnum():
            return Token(text, offset)
        substitution = _SUBSTITUTION.fullmatch(text)
        said, written = substitution.groups() if substitution else (text, None)
        body: Expansion = Token(said, offset) if said else NULL
        if numbers := _RANGE.fullmatch(said):
            values = range(int(numbers[1]), int(numbers[2]) + 1, int(numbers[3] or 1))
            self._ranged += len(values)
            if not values or self._ranged > MAX_RANGE:
                raise self.source.mistake(offset, f"ranges must hold from 1 to {MAX_RANGE:,} numbers")
            body = Choice(tuple(Token(str(value), offset) for value in values), (0.0,) * len(values))
        elif said.startswith("$") and said[1:2].isalpha():  # a list from another file, which is no word
            self.references.append(body := Reference(said, offset))
        return Tagged(body, written) if written else body

    def _deeper(self, depth: int) -> int:
        if depth >= MAX_NESTING:
            raise self.source.mistake(self._next.offset, f"nested deeper than the limit of {MAX_NESTING}")
        return depth + 1
