"""Reading a vocabulary from a word list, a table, contacts or vsrphone's own file, whichever it turns out to be."""

import re
from pathlib import Path

from vsrphone.design.design import Plan
from vsrphone.design.document import FORMAT, parse_document
from vsrphone.design.jsgf_files import read_grammar_text
from vsrphone.errors import VocabularyError
from vsrphone.formats.collector import Collector, FileDesign
from vsrphone.formats.columns import Layout
from vsrphone.formats.home_assistant import is_home_assistant, read_home_assistant, read_sentence_folder
from vsrphone.formats.jsgf_import import is_jsgf, read_jsgf
from vsrphone.formats.phone_numbers import holds_numbers
from vsrphone.formats.plans import settled
from vsrphone.formats.rhasspy import is_sentences_ini, read_sentences
from vsrphone.formats.rhino import read_rhino
from vsrphone.formats.rows import aligned_with_tabs, has_header, split_rows
from vsrphone.formats.table import read_table
from vsrphone.formats.tool_lists import read_tool_list, read_vosk_phrases
from vsrphone.formats.typed_list import read_list, without_markers
from vsrphone.formats.vcard import MAX_VCARD_BYTES, is_vcard, read_vcards
from vsrphone.formats.workbook import is_workbook, workbook_rows
from vsrphone.formats.yaml_tree import is_yaml, parse_yaml
from vsrphone.language.pronouncer import Pronouncer, default_pronouncer
from vsrphone.limits import MAX_LINES
from vsrphone.text import MAX_TEXT_BYTES, decode_text, read_bytes

_JSON = re.compile(r"""(\s*+//.*+)*+(\s*(\[\s*)?\{\s*"|\s*'?\[\s*["'])""")
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # round a list that was copied from Markdown
_SEMICOLON_IN_BRACKETS = re.compile(r"[\[(][^\[\]()]*;[^\[\]()]*[\])]")
_VCARD_SUFFIXES = (".vcf", ".vcard")
_LANGUAGE_MODEL = re.compile(r"^\\data\\\s+ngram", re.MULTILINE)


def read_vocabulary(
    path: Path | str, pronouncer: Pronouncer | None = None, *, layout: Layout | None = None
) -> FileDesign:
    """Raises `VocabularyError` if nothing in the file can be used. `pronouncer` decides what can be said.

    `layout` is a table's, from an earlier reading, as the user has corrected it.
    """
    source = str(path)
    collector = Collector(source, pronouncer or default_pronouncer())
    if Path(path).is_dir():
        read_sentence_folder(Path(path), collector)
        return collector.vocabulary()
    named_vcard = source.lower().endswith(_VCARD_SUFFIXES)
    data = read_bytes(path, MAX_VCARD_BYTES if named_vcard else MAX_TEXT_BYTES)
    if is_workbook(data):
        read_table(workbook_rows(data, collector), collector, layout)
    elif is_vcard(data):
        read_vcards(data, collector)
    elif is_jsgf(data[:8192].decode("utf-8-sig", "replace"), source.lower()):  # it names its own encoding
        read_jsgf(read_grammar_text(Path(path)), collector, Path(path))
    elif named_vcard:
        raise VocabularyError(f"{source}: holds no contacts: it does not begin with BEGIN:VCARD")
    else:
        _check_lines(max(data.count(b"\n"), data.count(b"\r")), source)
        return _parse(decode_text(data, source), collector, layout, Path(path))
    return collector.vocabulary()


def parse_vocabulary(
    text: str, source: str = "the text", pronouncer: Pronouncer | None = None, *, layout: Layout | None = None
) -> FileDesign:
    """The same for text, such as the clipboard's."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    _check_lines(text.count("\n"), source)
    return _parse(text, Collector(source, pronouncer or default_pronouncer()), layout, None)


def _parse(text: str, collector: Collector, layout: Layout | None, path: Path | None) -> FileDesign:
    source, name = collector.source, collector.source.lower()
    text = _FENCE.sub("", text) if "```" in text else text
    if _LANGUAGE_MODEL.search(text[:8192]):
        raise VocabularyError(f"{source}: this is a language model, not a list of entries; give it to --lm")
    if is_vcard(text[:4096].encode("utf-8", "replace")):
        read_vcards(text.encode("utf-8", "replace"), collector)
    elif is_jsgf(text, name):
        read_jsgf(text, collector, path)
    elif is_yaml(text, name):
        if is_home_assistant(tree := parse_yaml(text, source)):
            read_home_assistant(tree, collector, path)
        else:
            read_rhino(tree, collector)
    elif _JSON.match(text) or (name.endswith(".json") and text.strip()):
        if FORMAT in text or not read_vosk_phrases(text, collector):
            entries, plan, notes = parse_document(text, source)
            if not entries:
                raise VocabularyError(f"{source}: holds no entries")
            return FileDesign(entries, (), source, settled(entries, plan or Plan(), source), notes, None, bool(plan))
    elif has_header(text):
        read_table(split_rows(text, source), collector, layout)
    elif table := aligned_with_tabs(text):
        read_table(split_rows(table, source), collector, layout)
    elif name.endswith(".ini") or is_sentences_ini(text):
        read_sentences(text, collector, path and path.parent)
    elif not read_tool_list(text, collector):
        text = without_markers(text, collector)
        if name.endswith((".csv", ".tsv")) or _has_columns(text):
            read_table(split_rows(text, source), collector, layout)
        else:
            read_list(text, collector)
    return collector.vocabulary()


def _check_lines(count: int, source: str) -> None:
    if count > MAX_LINES:
        raise VocabularyError(f"{source}: has more than the limit of {MAX_LINES:,} lines")


def _has_columns(text: str) -> bool:
    """Whether most lines hold a tab, a semicolon, or a comma beside a phone number, which phrases do not."""
    lines = [line.strip("; \t") for line in text[:4096].split("\n") if line.strip("; \t")]

    def has_cells(line: str) -> bool:
        cells = [cell.strip('" ') for cell in line.split(",")]
        dialled = [holds_numbers(cell) for cell in cells]
        named = any(not re.search(r"\d", cell) for cell in cells if cell)
        return "\t" in line or (";" in line and not templates) or (any(dialled) and named)

    templates = any(_SEMICOLON_IN_BRACKETS.search(line) for line in lines)
    return 2 * sum(map(has_cells, lines)) > len(lines)
