"""Signs in a list or a table that may not mean what their writer meant. Nobody's speech would then match."""

import re
from collections.abc import Iterator, Sequence

from vsrphone.design.design import Note
from vsrphone.design.entry import Entry, Role

Lines = Sequence[tuple[int, str]]

_MOST_TOLD = 20
_SHOWN_CHARACTERS = 80
_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"')
_OTHER_TOOLS = {
    re.compile(
        r"\{\{? *[^\W\d][\w .:-]*\}|[$@%~][\[{(][^\W\d]|(?<!\S)\$[^\W\d]|\] ?\(\w+\)"
    ): "a slot is written <name>",
    re.compile(r"\d ?\.\. ?-?\d|\[\d+ ?- ?\d+\]"): "a range is written <1..10>",
    re.compile(r"[^\W\d] ?; ?[^\W\d]|\[[^\[\]]*[,;/][^\[\]]*\]|\([a-z ]+/[a-z /]+\)|\{[^{}]*\|"): (
        "alternatives are written (this | that)"
    ),
}
_OWN = re.compile(r"<[^<>]*>|\{\w+ ?=[^{}]*\}|/[\d.]+/")
_AS_IN_A_TITLE = re.compile(r"^[^(\[]*\w\|\w|\[[A-Z\d]")
# No phrase holds the first signs. The others have their uses ("AC/DC", "7:05"), but hardly on most lines of a list.
_MARKUP = re.compile(r"[<>{}\[\]|\\^~`_▁]|\S=|=\S|\w = \w|\$[^\W\d]|\*\*|://|&\w+;| (#|//) ")
_SIGNS = re.compile(r'[/:;*#@$%=()",\u0250-\u02af\u02c8\u02d0]| [-–—] | -?\d*\.\d+$')  # with IPA, glosses and weights
# A word of ESP-SR's phonemes ("TkN nN jc LiT") has small letters, and a capital within that begins no name ("McCoy").
_MIXED_CASE = re.compile(r"\b(?=[A-Z]*[a-z])[A-Za-z]+?[A-Z](?![a-z]{2})")
_COUNTED = (re.compile(r"(?P<id>\d{1,6}) (?P<words>\D+)"), re.compile(r"(?P<words>\D+) (?P<id>\d{1,6})"))


def doubts(entries: Sequence[tuple[int, Entry]]) -> Iterator[Note]:
    """`entries` come with their lines."""
    foreign = {line: note for line, entry in entries if (note := _template_of_another_tool(line, entry))}
    yield from list(foreign.values())[:_MOST_TOLD]
    if len(foreign) > _MOST_TOLD:
        yield Note(None, f"{len(foreign) - _MOST_TOLD:,} more lines look like another tool's templates", True)
    rest = [(line, entry) for line, entry in entries if line not in foreign]
    yield from _patterns_by_chance([(line, entry) for line, entry in rest if entry.is_pattern])
    yield from _markup([(line, entry.text) for line, entry in rest if not (entry.pronunciations or entry.is_pattern)])


def _about(line: int, text: str, problem: str, warning: bool = True) -> Note:
    return Note(line, f"“{text[:_SHOWN_CHARACTERS]}” {problem}", warning)


def _template_of_another_tool(line: int, entry: Entry) -> Note | None:
    if entry.role is Role.LIST or entry.is_contact or entry.pronunciations or entry.text.replace(" ", "").isalnum():
        return None
    text = _OWN.sub("", _QUOTED.sub("", entry.text))
    advice = "; ".join(advice for signs, advice in _OTHER_TOOLS.items() if signs.search(text))
    return _about(line, entry.text, f"looks like another tool's template; here {advice}") if advice else None


def _patterns_by_chance(patterns: Sequence[tuple[int, Entry]]) -> Iterator[Note]:
    """Such as "AC|DC". Whoever writes a slot or an action knows patterns, and is told only of the likeliest."""
    bare = [(line, e.text) for line, e in patterns if not (e.purpose or "<" in e.text or _QUOTED.fullmatch(e.text))]
    titles = [(line, text) for line, text in bare if _AS_IN_A_TITLE.search(text)]
    unsure = bare[:1] if len(bare) == len(patterns) else []
    for line, text in titles[:_MOST_TOLD] or unsure:
        yield _about(
            line, text, "is read as a pattern; put it in double quotes to have it said as it stands", bool(titles)
        )


def _markup(texts: Lines) -> Iterator[Note]:
    marked = [(line, text) for line, text in texts if _MARKUP.search(text)]
    signed = [(line, text) for line, text in texts if _SIGNS.search(text) or _MARKUP.search(text)]
    if suspects := signed if 2 * len(signed) >= len(texts) else marked:
        others = f", as {len(suspects) - 1:,} more do" * (len(suspects) > 1)
        problem = f"holds signs that look like markup{others}. All of it is taken as words to be said"
        yield _about(*(marked or suspects)[0], problem)
    elif 2 * len(mixed := [(line, text) for line, text in texts if _is_in_mixed_case(text)]) > len(texts):
        problem = "looks like phonemes, as most lines do. It is taken as words to be said; write the words instead"
        yield _about(*mixed[0], problem)
    elif _are_counted([text for _, text in texts[:200]]):
        problem = "has a number that may be an id, as the other lines have. It is taken as a word to be said"
        yield _about(*texts[0], problem)


def _is_in_mixed_case(text: str) -> bool:
    return not text.islower() and len(_MIXED_CASE.findall(text)) > 1


def _are_counted(texts: list[str]) -> bool:
    """Rising numbers, each beside other words. "Channel 1" and "channel 2", or "2 minutes", are phrases."""
    for pattern in _COUNTED:
        found = [parts for text in texts if (parts := pattern.fullmatch(text))]
        ids, words = [int(parts["id"]) for parts in found], {parts["words"].rstrip("s") for parts in found}
        if len(words) == len(texts) > 2 and ids == sorted(ids):
            return True
    return False
