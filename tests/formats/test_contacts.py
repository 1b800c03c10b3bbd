"""Address books in the forms that programs export. All names and numbers are samples."""

import pytest

from vsrphone.formats.reader import parse_vocabulary, read_vocabulary

PHOTO = "/9j/4AAQSkZJRgABAQ" * 4
VCARD_21 = f"""BEGIN:VCARD
VERSION:2.1
N;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:=53=61=6D=70=6C=65;=5A=6F=C3=
=AB;;=44=72=2E;
TEL;HOME;VOICE:555-0101
TEL;CELL;PREF:+1 555 0100
PHOTO;ENCODING=BASE64;JPEG:{PHOTO}
 {PHOTO}

AGENT:
BEGIN:VCARD
N:Agent;Sample
TEL:555-0199
END:VCARD
END:VCARD
BEGIN:VCARD
VERSION:2.1
FN:Sample
 Café
TEL;WORK:555-0102
END:VCARD
"""
VCARD_30 = f"""BEGIN:VCARD
VERSION:3.0
N:Sam
 ple;Zoë;Middle;Dr.;PhD
FN:Dr. Zoë Middle Sample\\, PhD
NOTE:call back\\n
 TEL:555-0198
item1.TEL;type=pref:\u202a+1\u00a0555\u00a00100\u202c
item1.X-ABLabel:_$!<Mobile>!$_
TEL;TYPE=HOME:555\u20110101
PHOTO;ENCODING=b;TYPE=JPEG:{PHOTO}
 {PHOTO}
END:VCARD
begin:vcard
version:3.0
n:;;;;
org:Sample Café;Kitchen
tel;type=work:555-0102
end:vcard
"""
VCARD_40 = f"""BEGIN:VCARD
VERSION:4.0
FN:Prof. Dr. Zoë Sample Jr.
TEL;VALUE=uri;PREF=2;TYPE="voice,home":tel:555-0101
TEL;LABEL="a:b";VALUE=uri;PREF=1;TYPE=cell:tel:+1%20555%200100
PHOTO:data:image/jpeg;base64,{PHOTO}
END:VCARD
BEGIN:VCARD
VERSION:4.0
FN:Café\\, Sample
TEL;TYPE=work:555-0102
END:VCARD
"""
GOOGLE = """First Name,Middle Name,Last Name,Phonetic First Name,Name Prefix,Organization Name,Notes,\
Phone 1 - Label,Phone 1 - Value,Phone 2 - Label,Phone 2 - Value
Zoë,Middle,Sample,Zo-ee,Dr.,,"two
lines",Mobile,+1 555 0100 ::: +1 555 0100,Home,555-0101
,,,,,Sample Café,,Work,555-0102,,
"""
OLD_GOOGLE = """Name,Given Name,Family Name,Group Membership,\
Phone 1 - Type,Phone 1 - Value,Phone 2 - Type,Phone 2 - Value
Dr. Zoë Sample,Zoë,Sample,* myContacts,Home,555-0101,* Mobile,+1 555 0100
Sample Café,,,* myContacts,Work,555-0102,,
"""
OUTLOOK = """"Title","First Name","Last Name","Suffix","Company",\
"Business Phone","Mobile Phone","Home Phone","ID Number"
"Dr.","Zoë","Sample","PhD","Sample Works",,"+1 555 0100","555-0101","12345"
"","","","","Sample Café","555-0102",,,
"""
THUNDERBIRD = """First Name,Last Name,Display Name,Nickname,Primary Email,Screen Name,\
Work Phone,Mobile Number,Home Phone
Zoë,Sample,Dr. Zoë Sample,Zo,zoe@example.com,zs,,+1 555 0100,555-0101
,,Sample Café,,,,555-0102,,
"""
EXPECTED = [
    ("Zoë Sample", [("+1 555 0100", "mobile"), ("555-0101", "home")]),
    ("Sample Café", [("555-0102", "work")]),
]


def contacts(vocabulary):
    assert {entry.role for entry in vocabulary.entries} == {"contact"}
    return [(e.text, list(zip(e.numbers, e.labels or [""] * len(e.numbers), strict=True))) for e in vocabulary.entries]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("book", ["VCARD_21", "VCARD_30", "VCARD_40", "GOOGLE", "OLD_GOOGLE", "OUTLOOK", "THUNDERBIRD"])
def test_every_export_gives_the_same_contacts(tmp_path, book, encoding):
    text = globals()[book].replace("\n", "\r\n")
    (tmp_path / "book").write_bytes(
        text.replace("\u2011", "-" if encoding == "cp1252" else "\u2011").encode(encoding, "ignore")
    )
    vocabulary = read_vocabulary(tmp_path / "book")
    assert contacts(vocabulary) == EXPECTED
    assert not vocabulary.skipped


@pytest.mark.parametrize(
    "name",
    [
        b"FN;CHARSET=ISO-8859-2:" + "Michał Sample".encode("iso-8859-2"),
        b"FN;CHARSET=windows-1250;QUOTED-PRINTABLE:Micha=B3 Sample",
        b"FN:Micha\xc5\r\n \x82 Sample",
    ],
)
def test_a_property_has_its_own_charset_and_a_fold_may_split_a_character(tmp_path, name):
    (tmp_path / "a.vcf").write_bytes(b"BEGIN:VCARD\r\n" + name + b"\r\nTEL:555-0100\r\nEND:VCARD")
    assert read_vocabulary(tmp_path / "a.vcf").entries[0].text == "Michał Sample"


def test_unusable_cards_are_listed_and_spoil_no_other():
    cards = [
        "FN:No Number\nEND:VCARD",
        "TEL:555-0100\nEND:VCARD",
        "FN:样本\nTEL:555-0100\nEND:VCARD",
        "FN:Cut Off\nTEL:555-0100",
        "FN:Sample\nTEL:555-0101\nEND:VCARD",
        "FN:Mr SAMPLE\nTEL:555-0102\nEND:VCARD",
    ]
    vocabulary = parse_vocabulary("".join(f"BEGIN:VCARD\n{card}\n" for card in cards))
    assert contacts(vocabulary) == [("Sample", [("555-0101", ""), ("555-0102", "")])]
    causes = {1: "no phone number", 4: "no name", 7: "script", 11: "cut off", 18: "takes its numbers"}
    assert [skipped.line for skipped in vocabulary.skipped] == list(causes)
    assert all(causes[skipped.line] in skipped.reason for skipped in vocabulary.skipped)


@pytest.mark.parametrize("text", ["Name,Home Phone,Mobile\nSample,101,102", "Mobile,Name,Home Phone\n102,Sample,101"])
def test_the_order_of_columns_does_not_decide_what_is_dialled(text):
    assert parse_vocabulary(text).entries[0].numbers == ("102", "101")


def test_a_number_that_a_spreadsheet_rounded_is_never_dialled():
    vocabulary = parse_vocabulary("Name;Phone\nOne Sample;1,55555E+10\nOther Sample;555-0100\n")
    assert contacts(vocabulary) == [("Other Sample", [("555-0100", "")])]
    assert "rounded by a spreadsheet" in vocabulary.skipped[0].reason


@pytest.mark.parametrize("preferences", [("PREF=3", "PREF=2"), ("TYPE=home", "PREF=100"), ("PREF=20", "TYPE=pref")])
def test_the_most_preferred_number_comes_first(preferences):
    card = "BEGIN:VCARD\nFN:Sample\nTEL;{}:555-0103\nTEL;{}:555-0102\nEND:VCARD".format(*preferences)
    assert parse_vocabulary(card).entries[0].numbers == ("555-0102", "555-0103")


@pytest.mark.parametrize(
    ("encoded", "name"),
    [
        ("Zo=C3=\n =AB Sample", "Zoë Sample"),
        ("Ren=\n =C3=A9e Sample", "Renée Sample"),
        ("Ren=C3=A9=\n\te Sample", "Renée Sample"),
        ("Ren=  \n=C3=A9e Sample", "Renée Sample"),
        ("Ren=C3=A9e=\n Sample", "Renée Sample"),
        ("Ren=C3=A9e=\n de Sample", "Renée de Sample"),
        ("=52=65=6E=\n =65=20=\n =53ample", "Rene Sample"),
    ],
)
def test_a_soft_line_break_may_be_followed_by_an_indent(encoded, name):
    card = f"BEGIN:VCARD\nVERSION:2.1\nFN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:{encoded}\nTEL:555-0100\nEND:VCARD"
    assert parse_vocabulary(card).entries[0].text == name


@pytest.mark.parametrize(
    "fax",
    [
        "a.X-ABLabel:Fax\na.TEL:555-0109",
        "a.TEL;TYPE=VOICE:555-0109\na.X-ABLabel:Fax",
        "TEL;X-CUSTOM(CHARSET=UTF-8,ENCODING=QUOTED-PRINTABLE,=46=61=78):555-0109",
        "TEL;X-Fax:555-0109",
    ],
)
def test_a_fax_with_a_label_of_the_users_own_is_dropped(fax):
    vocabulary = parse_vocabulary(f"BEGIN:VCARD\nFN:Sample\n{fax}\nTEL:555-0100\nEND:VCARD")
    assert contacts(vocabulary) == [("Sample", [("555-0100", "")])]


@pytest.mark.parametrize(
    "name",
    [
        "FN;ENCODING=b:VGFybyBTYW1wbGU=",
        "N;ALTID=1:見本;太郎\nN;ALTID=1:Sample;Taro",
        "N:見本;太郎\nX-PHONETIC-FIRST-NAME:Taro\nX-PHONETIC-LAST-NAME:Sample",
        "N:Sample;Taro\nX-PHONETIC-FIRST-NAME:Tah-roh",
    ],
)
def test_a_name_is_taken_in_the_form_that_can_be_said(name):
    assert parse_vocabulary(f"BEGIN:VCARD\n{name}\nTEL:555-0100\nEND:VCARD").entries[0].text == "Taro Sample"


@pytest.mark.parametrize(("indent", "between"), [("", ""), ("  ", "\n"), ("\t", "\n\n")])
def test_cards_may_be_joined_without_a_line_break_or_pasted_with_an_indent(indent, between):
    text = between.join(f"BEGIN:VCARD\nFN:{name}\nTEL:555-0100\nEND:VCARD" for name in ("Ann", "Bob"))
    assert [name for name, _ in contacts(parse_vocabulary(indent + text.replace("\n", f"\n{indent}")))] == [
        "Ann",
        "Bob",
    ]


def test_a_cards_fax_is_dropped_unless_the_line_takes_calls_too():
    numbers = ["TEL;TYPE=WORK,FAX,PREF:101\nTEL:102", "a.TEL:103\na.X-ABLabel:_$!<HomeFAX>!$_", "TEL;FAX;VOICE:104"]
    cards = (f"BEGIN:VCARD\nFN:Sample {name}\n{tel}\nEND:VCARD\n" for name, tel in zip("ABC", numbers, strict=True))
    vocabulary = parse_vocabulary("".join(cards))
    assert contacts(vocabulary) == [("Sample A", [("102", "")]), ("Sample C", [("104", "")])]
    assert "only a fax" in vocabulary.skipped[0].reason


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ([";Uncle;Bob", ";Uncle;Jim"], ["Uncle Bob", "Uncle Jim"]),
        (["Sample;Ann;Mary", "Sample;Ann;Rose"], ["Ann Mary Sample", "Ann Rose Sample"]),
        (["Sample;Bob", "Sample;Bob;;;Jr."], ["Bob Sample", "Bob Sample Jr"]),
        (["Sample;;;Mr", "Sample;;;Mrs"], ["Mr Sample", "Mrs Sample"]),
        (["Sample;Ann;van der", "Sample;Bob;Lee"], ["Ann van der Sample", "Bob Sample"]),
    ],
)
def test_two_people_do_not_become_one(names, expected):
    cards = (f"BEGIN:VCARD\nN:{name}\nTEL:10{place}\nEND:VCARD\n" for place, name in enumerate(names))
    assert contacts(parse_vocabulary("".join(cards))) == [(expected[0], [("100", "")]), (expected[1], [("101", "")])]
