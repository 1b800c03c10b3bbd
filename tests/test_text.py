import unicodedata

import pytest

from vsrphone.errors import VocabularyError
from vsrphone.text import decode_text, read_text

TEXT = "café\nZoë O’Neill\nJürgen Weiß – 5 €\nÉLODIE\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_text(encoding, line_end):
    assert decode_text(TEXT.replace("\n", line_end).encode(encoding), "f") == TEXT


def test_decomposed_joined_and_mixed_files():
    assert decode_text(unicodedata.normalize("NFD", TEXT).encode(), "f") == TEXT
    assert decode_text(TEXT.encode("utf-8-sig") * 2 + b"\x1a", "f") == TEXT * 2
    assert decode_text(TEXT.encode() + TEXT.encode("cp1252"), "f") == TEXT * 2


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Наталья", "cp1251"), ("café", "mac-roman"), ("café", "cp850"), ("Michałek", "cp1250"), ("电话号码", "gbk")],
)
def test_other_code_pages_are_refused_by_line(text, encoding):
    with pytest.raises(VocabularyError, match=r"f: line 2 is neither UTF-8 nor Windows-1252"):
        decode_text(f"yes\n{text}\n".encode(encoding), "f")


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"PK\x03\x04...", "Office"), (b"yes\n\x01\x02", "not a text file"), ("yes".encode("utf-16")[:-1], "cut off")],
)
def test_what_is_not_text_is_named(data, cause):
    with pytest.raises(VocabularyError, match=cause):
        decode_text(data, "f")


def test_a_missing_or_oversized_file_is_named(tmp_path):
    with pytest.raises(VocabularyError, match="absent"):
        read_text(tmp_path / "absent")
    (tmp_path / "big").write_bytes(b"a" * (2**20 + 1))
    with pytest.raises(VocabularyError, match="big: larger than the limit of 1 MB"):
        read_text(tmp_path / "big", 2**20)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "text", ["O’Neill", "20 °C", "Müller", "zurück", "¿qué?", "¡Sí, señor!", "ÉLODIE", "ça va", "lunedì", "één keer"]
)
def test_a_short_file_in_each_language(text, encoding):
    assert decode_text(f"{text}\r\n".encode(encoding), "f") == f"{text}\n"
