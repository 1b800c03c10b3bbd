import csv

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vsrphone.design.design import Plan
from vsrphone.design.document import format_document, parse_document
from vsrphone.design.entry import Entry
from vsrphone.errors import VocabularyError
from vsrphone.formats.export import export_vocabulary
from vsrphone.formats.reader import parse_vocabulary, read_vocabulary
from vsrphone.limits import MAX_ENTRIES
from vsrphone.phone.defaults import default_vocabulary

TABLE = 'Phrase,Pronunciations,Action,Screen\n"Well, hello",,open:music,home\ncafé,K AE F EY; K AH F EY,,\n'
ENTRIES = (Entry("Well, hello", (), "open:music", "home"), Entry("café", ("K AE F EY", "K AH F EY")))


def texts(vocabulary):
    return [entry.text for entry in vocabulary.entries]


def test_a_word_list_accounts_for_every_line():
    vocabulary = parse_vocabulary("Commands:\n\n yes \ncall  home;\nYES\n电话\n---\n# note\nword\n#1\n")
    assert texts(vocabulary) == ["yes", "call home", "word", "#1"]
    causes = {1: "title", 5: "repeats line 3", 6: "script", 7: "nothing that can be said", 8: "comment"}
    assert [skipped.line for skipped in vocabulary.skipped] == list(causes)
    assert all(causes[skipped.line] in skipped.reason for skipped in vocabulary.skipped)


def test_a_word_list_may_begin_with_a_columns_name():
    assert texts(parse_vocabulary("text\nname\nphone\n", "list.txt")) == ["text", "name", "phone"]
    assert texts(parse_vocabulary("yes\ntext\nno\n", "list.csv")) == ["yes", "text", "no"]
    assert texts(parse_vocabulary("Phrase\nyes\nno\n", "list.csv")) == ["yes", "no"]


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("above", ["", "My commands\n\n", "sep={}\n"])
@pytest.mark.parametrize("name", ["table.csv", "table.txt"])
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, delimiter, above, name):
    rows = list(csv.reader(TABLE.splitlines()))
    with (tmp_path / name).open("w", encoding="utf-16", newline="") as file:
        file.write(above.format(delimiter))
        csv.writer(file, delimiter=delimiter).writerows([[cell.upper() for cell in rows[0]], [""] * 4, *rows[1:]])
    assert read_vocabulary(tmp_path / name).entries == ENTRIES


def test_rows_pasted_from_the_editor_need_no_header():
    assert parse_vocabulary("Well, hello\t\topen:music\thome\ncafé\tK AE F EY; K AH F EY\t\t").entries == ENTRIES


def test_bad_rows_are_listed_and_the_rest_load():
    vocabulary = parse_vocabulary("phrase,phones\nyes,\nno,N QQ\n,Y EH S\nwell, hello,there\nyes,Y AE\n")
    assert vocabulary.entries == (Entry("yes", ("Y EH S", "Y AE")),)
    causes = ["'QQ' is not a phone", "no phrase", "more cells", "takes its pronunciations"]
    assert all(cause in skipped.reason for cause, skipped in zip(causes, vocabulary.skipped, strict=True))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n \n", "holds no entries"),
        ("电话\n", "no usable entries; line 1: cannot pronounce"),
        ("yes;no;stop\n", "line 1 has several cells, but no header"),
        ('phrase,action\nyes,\n"no,\nstop,\n', "line 3: a quotation mark"),
        ("#JSGF V1.0;\n", "no public rule"),
        ('{"format": "vsrphone vocabulary", "version": 4}', "needs a newer vsrphone"),
        ('{"format": "vsrphone vocabulary", "version": 1, "entries": [\n{"text": "a"},', "cut off at line 2"),
        ('{"format": "vsrphone vocabulary", "version": 1, "entries": [{"text": 1}]}', "entry 1"),
        ('{"a":' * 100_000, "too deep"),
        ("\n" * 1_000_001, "1,000,000 lines"),
    ],
    ids=lambda value: value[:20],
)
def test_an_unusable_file_is_named_with_the_cause(text, cause):
    with pytest.raises(VocabularyError, match=f"^mine: .*{cause}"):
        parse_vocabulary(text, "mine")


def test_the_limit_on_entries():
    text = "\n".join(f"a{number}" for number in range(MAX_ENTRIES))
    assert len(parse_vocabulary(text).entries) == MAX_ENTRIES >= 200_000
    with pytest.raises(VocabularyError, match="250,000 entries"):
        parse_vocabulary(text + "\nmore")


def test_an_export_holds_no_formula_and_reads_back(tmp_path):
    hostile = ["=SUM(A1)", "+1 more", "-5 degrees", "@home", "'=quoted", 'say "hi", ok', "'tis"]
    entries = (*map(Entry, hostile), Entry("Desk", (), "contact", "", ("+1 555 0100",)), *default_vocabulary().entries)
    assert not export_vocabulary(tmp_path / "out.csv", entries, Plan())
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell.startswith(("=", "+", "-", "@"))]
    assert read_vocabulary(tmp_path / "out.csv").entries == entries


_STRINGS = st.lists(st.text(max_size=4), max_size=2).map(tuple)


@given(
    st.lists(
        st.builds(Entry, st.text(), _STRINGS, st.text(), st.sampled_from(["", "home", "a b"]), _STRINGS, _STRINGS),
        max_size=3,
    )
)
def test_the_own_format_keeps_any_entry(entries):
    assert parse_document(format_document(entries).decode(), "f").entries == tuple(entries)


PIECES = [
    *(piece.encode() for piece in ["phrase", "Name", "First Name", "Phone 1 - Value", "phones", "numbers", "action"]),
    *(piece.encode() for piece in [",", ";", "\t", "|", '"', "\n", "\r\n", " ", ":", ":::", "=", "\\", "é", "电", "'"]),
    *(b"yes", b"Dr.", b"555-0100", b"K AO L", b"\xe9", b"\x00", b"\xff\xfe", b'{"', b"sep="),
    *(
        b"BEGIN:VCARD\n",
        b"\nEND:VCARD\n",
        b"\nVERSION:2.1",
        b"\nN",
        b"\nFN:",
        b"\nTEL:",
        b"\ni.X-ABLabel:",
        b"\nAGENT:",
    ),
    *(b";CHARSET=", b"hex", b"utf-16", b";QUOTED-PRINTABLE", b"=\n", b"=C3"),
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=25), st.sampled_from([".txt", ".csv", ".vcf"]))
def test_any_file_gives_entries_or_one_line(tmp_path_factory, pieces, suffix):
    path = tmp_path_factory.getbasetemp() / f"fuzzed{suffix}"
    path.write_bytes(b"BEGIN:VCARD\n" * (suffix == ".vcf") + b"".join(pieces) + b"\nEND:VCARD" * (suffix == ".vcf"))
    try:
        vocabulary = read_vocabulary(path)
    except VocabularyError as error:
        assert str(error).startswith(f"{path}: ") and "\n" not in str(error)
    else:
        assert all(entry.text.strip() and "\n" not in entry.text for entry in vocabulary.entries)
        assert all(skipped.line and skipped.reason for skipped in vocabulary.skipped)
