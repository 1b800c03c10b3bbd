"""Other recognisers' word lists: PocketSphinx's keywords and dictionaries, ESP-SR's commands and Vosk's phrases."""

import ast
import json
import re
import warnings
from collections.abc import Iterator
from itertools import islice, pairwise

from vsrphone.design.entry import Entry
from vsrphone.design.patterns import as_it_stands
from vsrphone.formats.collector import Collector
from vsrphone.language.dictionary import is_filler, model_phone, split_line
from vsrphone.language.pronouncer import Pronouncer
from vsrphone.limits import MAX_ENTRIES

_SAMPLE_LINES = 200
_MAX_LITERAL_CHARACTERS = 1 << 20
_THRESHOLD = re.compile(
    r"(?:/ ?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)? ?/|/ ?\d+[.,]?\d*e[-+]?\d+|\s\d[.,\d]*e-\d+/?)[;,\s]*(?:#.*)?$",
    re.IGNORECASE,
)
_SENTENCE_MARK = re.compile(r"^[ \t]*+(?:</?s>|<eps>[ \t]+0\b)", re.MULTILINE)
_COMMAND = re.compile(r"(\d{1,4})(?:\.0)?(\s*[,;]\s*|\s+)([^\W\d_][^,;\t]*)(?:[,;\t] ?([A-Za-z ]*))?[,;]*")
_SLASH_COMMENT = re.compile(r"^[ \t]*+//.*", re.MULTILINE)
_PHRASE_KEYS = ("phrase_list", "grammar", "phrases", "words", "commands")
_DICTIONARY_SUFFIXES = (".dic", ".dict", ".lex")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Without comments."""
    for number, line in enumerate(text.split("\n"), 1):
        if (line := line.strip()) and not line.startswith(("#", ";;", "//")):
            # Far beyond a phrase's limit, so what is cut is still reported as too long.
            yield number, line if len(line) < 4096 else f"{line[:2048]} {line[-2048:]}"


def _sample(text: str) -> list[str]:
    return [line for _, line in islice(_lines(text[:65536]), _SAMPLE_LINES)]


def _as_written(phrase: str) -> str:
    """These tools want capitals throughout, which is not how anyone reads a result."""
    return as_it_stands(" ".join((phrase.lower() if phrase.isupper() else phrase).split()))


def read_tool_list(text: str, collector: Collector) -> bool:
    """False, with nothing read, unless the text is in one of these tools' syntax."""
    sample, name = _sample(text), collector.source.lower()
    hinted = "/" in text or re.search(r"\d[eE]-\d", text)
    if name.endswith(".kws") or (hinted and any(_THRESHOLD.search(line) for _, line in _lines(text))):
        _read_keywords(text, collector)
    elif _are_commands(sample, named=bool(re.search(r"commands_\w+\.txt$", name)) or "command_id" in text[:200]):
        _read_commands(text, collector)
    elif not name.endswith((".csv", ".tsv")) and _is_dictionary(sample, collector, name.endswith(_DICTIONARY_SUFFIXES)):
        _read_dictionary(text, collector)
    elif _SENTENCE_MARK.search(text[:65536]):
        _read_marked(text, collector)
    else:
        return False
    return True


def _read_keywords(text: str, collector: Collector) -> None:
    first = None
    for number, line in _lines(text):
        if threshold := _THRESHOLD.search(line):
            line, first = line[: threshold.start()], first or number
        if "/" in line or not line.strip():
            collector.skip(number, line, "expected a phrase, and perhaps a threshold such as /1e-20/")
        else:
            collector.add(number, Entry(_as_written(line.replace("_", " "))))
    if first:
        collector.note(first, "PocketSphinx's thresholds are dropped; one sensitivity serves all entries")


def _read_marked(text: str, collector: Collector) -> None:
    """CMU lmtool's sentences and words, with <s> and </s> among them, and Kaldi's words, each with its id."""
    has_ids = text.lstrip().startswith("<eps>")
    for number, line in _lines(text):
        words = line.partition("</s> (")[0].split()  # SphinxTrain's transcripts end in a file's name
        if said := " ".join(word for word in (words[:1] if has_ids else words) if not is_filler(word)):
            collector.add(number, Entry(_as_written(said)))
    collector.note(None, "marks such as <s> and <unk> are dropped" + ", and so are the words' ids" * has_ids)


def _command(line: str) -> re.Match[str] | None:
    return _COMMAND.fullmatch(line.replace('"', ""))


def _has_phonemes(command: re.Match[str]) -> bool:
    """ESP-SR's are letters in mixed case, such as "VnLYoM cP". Short ones, such as "Nb", look like any word."""
    return bool(command[4] and (command[3].isupper() or re.search(r"\w[A-Z]", command[4])))


def _are_commands(sample: list[str], named: bool) -> bool:
    """Without commas the ids must count up, since "10 Downing Street" and "2 minutes" are phrases."""
    found = [command for line in sample if (command := _command(line))]
    if not named and not any(map(_has_phonemes, found)):  # any other third cell makes it a table's row
        found = [command for command in found if not command[4]]
    if 2 * len(found) < len(sample) or not found:
        return False
    if named or all(command[2].strip() or command[4] for command in found):
        return True
    if 5 * len(found) < 4 * len(sample):
        return False
    ids, phrases = [int(command[1]) for command in found], {command[3].rstrip("sS") for command in found}
    capitals = all(command[3].isupper() for command in found)
    counted = ids[0] <= 1 and all(0 <= after - before <= (100 if capitals else 1) for before, after in pairwise(ids))
    return counted and len(phrases) > max(1, len(found) // 2) and not any(re.search(r"\d{3}", each) for each in phrases)


def _read_commands(text: str, collector: Collector) -> None:
    collector.note(None, "each line's number is taken as an id, as in ESP-SR; ids and ESP-SR's phonemes are dropped")
    for number, line in _lines(text):
        if command := _command(line):
            collector.add(number, Entry(_as_written(command[3])))
        else:
            collector.skip(number, line, "expected an id and a phrase, such as 1,TURN ON THE LIGHT")


def _split_entry(line: str, pronouncer: Pronouncer) -> tuple[str, list[str], list[str | None]]:
    """A dictionary's phrase, its phones as written, and as the model's. Without a tab, a phrase ends at a phone."""
    phrase, written = split_line(line)
    while written and len(written[0]) > 1 and not model_phone(written[0], pronouncer.phones):
        if not pronouncer.lookup(written[0]):
            break
        phrase = f"{phrase} {written.pop(0)}"
    return phrase, written, [model_phone(phone, pronouncer.phones) for phone in written]


def _is_dictionary(sample: list[str], collector: Collector, named: bool) -> bool:
    """ "plan B" and "vitamin C D" are phrases, and a row from the editor may have more cells."""
    entries = [_split_entry(line, collector.pronouncer) for line in sample]
    said = [written for _, written, phones in entries if written and all(phones)]
    if named:
        return bool(said)
    if any("|" in line or re.search(r"\t.*\t[a-z]{4}|\t.*;", line) for line in sample):
        return False
    return 2 * sum(max(map(len, written)) > (1 if len(written) > 1 else 2) for written in said) > len(sample)


def _read_dictionary(text: str, collector: Collector) -> None:
    variants: dict[str, tuple[int, list[str]]] = {}
    for number, line in _lines(text):
        phrase, written, phones = _split_entry(line, collector.pronouncer)
        if not phrase or is_filler(phrase):
            continue
        if not all(phones):
            collector.skip(number, phrase, f"{written[phones.index(None)][:20]!r} is not a phone")
            continue
        ways = variants.setdefault(_as_written(phrase.replace("_", " ")), (number, []))[1]
        if spoken := " ".join(phone for phone in phones if phone and phone != collector.pronouncer.phones[0]):
            ways.append(spoken)
    for phrase, (number, ways) in variants.items():
        collector.add(number, Entry(phrase, tuple(dict.fromkeys(ways))))
    collector.note(None, "read as a pronouncing dictionary: each word is an entry, with its phones")


def read_vosk_phrases(text: str, collector: Collector) -> bool:
    """A JSON list of phrases, bare or as a server's `phrase_list`. False, with nothing read, for any other JSON."""
    if text.count(",") > 4 * MAX_ENTRIES or text.count("[") + text.count("{") > 2 * MAX_ENTRIES:
        return False
    phrases = _parse_literal(text)
    if isinstance(phrases, dict):
        settings = phrases["config"] if isinstance(phrases.get("config"), dict) else phrases
        keys = [key for key in _PHRASE_KEYS if isinstance(settings.get(key), list | str)]
        phrases = settings[keys[0]] if keys else None
        for key in keys[1:]:
            collector.note(None, f"read “{keys[0]}”, and not “{key}”", warning=True)
    if isinstance(phrases, str):  # as it is passed to KaldiRecognizer
        phrases = _parse_literal(phrases)
    if not (isinstance(phrases, list) and phrases and all(isinstance(phrase, str) for phrase in phrases)):
        return False
    line, place = 1, 0
    for phrase in phrases:
        if (found := text.find(phrase, place, place + 4096)) >= 0:
            line, place = line + text.count("\n", place, found), found
        said = " ".join(word for word in phrase.split() if not is_filler(word))
        if re.search("[\x00-\x1f\ud800-\udfff]", said):
            collector.skip(line, ascii(said), "holds a control code")
        elif said:
            collector.add(line, Entry(as_it_stands(said)))
    return True


def _parse_literal(text: str) -> object:
    """JSON, or a list as it is copied out of a Python program, with single quotes, comments or a last comma."""
    text = _SLASH_COMMENT.sub("", text) if "//" in text else text
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        if len(text) > _MAX_LITERAL_CHARACTERS:
            return None
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.literal_eval(text.strip())
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return None
