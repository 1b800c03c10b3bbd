"""A new language's pronouncer, from a list of words in IPA such as WikiPron's: its phones, dictionary and guesses."""

import gzip
import io
import unicodedata
import zlib
from collections import Counter
from pathlib import Path

from vsrphone.errors import VocabularyError
from vsrphone.language.dictionary import SILENCE, Dictionary, split_line
from vsrphone.language.pronouncer import DICTIONARY_SUFFIX, GUESSES_SUFFIX, Pronouncer
from vsrphone.limits import MAX_PHRASE_PHONES
from vsrphone.storage import write_atomically
from vsrphone.text import MAX_TEXT_BYTES, decode_text, read_bytes
from vsrphone.training.letter_to_sound import align, build_model
from vsrphone.training.transplant import bare, nearest_english

MOST_PHONES = 44  # with more, the tying table leaves too few bytes for Gaussians
_RAREST_SHARE = 1 / 2000  # of all the phones written; rarer ones are loans, narrow notation and slips
_MOST_LETTERS = 100
_FEWEST_WORDS_TO_GUESS_FROM = 1000
_ORDER, _NODES = 7, 150_000
_UNSOUNDED = str.maketrans("", "", "ˈˌ'.‿/[]()0123456789\u0361\u035c")


def _text_of(path: Path) -> str:
    data = read_bytes(path)
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_TEXT_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise VocabularyError(f"{path}: damaged or cut off") from None
        if len(data) > MAX_TEXT_BYTES:
            raise VocabularyError(f"{path}: unpacked, it is larger than the limit of {MAX_TEXT_BYTES >> 20} MB")
    return decode_text(data, str(path))


def read_ipa(path: Path) -> dict[str, list[tuple[str, ...]]]:
    """Each word's pronunciations. A line is a word, then its sounds with spaces between them."""
    words: dict[str, list[tuple[str, ...]]] = {}
    written = sounded = 0
    for word, tokens in map(split_line, _text_of(path).split("\n")):
        sounds = tuple(filter(bare, (token.translate(_UNSOUNDED) for token in tokens)))
        written, sounded = written + len(tokens), sounded + sum(len(bare(sound)) <= 3 for sound in sounds)
        if word and 0 < len(sounds) <= MAX_PHRASE_PHONES:
            words.setdefault(unicodedata.normalize("NFC", word.lower()), []).append(sounds)
    if not words or sounded < 0.7 * written:
        raise VocabularyError(f"{path}: each line needs a word and its sounds in IPA, with spaces between: haus h aʊ s")
    return words


def phones_for(counts: Counter[str]) -> dict[str, str]:
    """The phone that stands for each sound: the sound itself if it is common, or else the most like it that is."""
    common = [sound for sound, count in counts.most_common(MOST_PHONES) if count >= _RAREST_SHARE * counts.total()]
    chosen = {sound: sound for sound in common}
    for likeness in (bare, nearest_english, lambda sound: (nearest_english(sound) or " ")[0]):
        alike = {likeness(sound): sound for sound in reversed(common)}
        chosen = {sound: alike[likeness(sound)] for sound in counts if likeness(sound) in alike} | chosen
    return chosen


def build_pronouncer(source: Path, stem: Path) -> Pronouncer:
    """Write the dictionary, and a letter-to-sound model if there are words enough, beside `stem`."""
    said = read_ipa(source)
    chosen = phones_for(Counter(sound for ways in said.values() for way in ways for sound in way))
    phones = [SILENCE, *sorted(set(chosen.values()))]
    numbers = {sound: phones.index(phone) for sound, phone in chosen.items()}
    words = {
        word: variants
        for word, ways in said.items()
        if (variants := [*dict.fromkeys(bytes(map(numbers.__getitem__, way)) for way in ways if {*way} <= {*numbers})])
    }
    notice, path = f"From {source.name}", stem.with_suffix(DICTIONARY_SUFFIX)
    write_atomically(path, Dictionary.build(phones, words).to_bytes(notice))

    letters = Counter(letter for word in words for letter in word if letter.isalpha() or letter == "'")
    alphabet = {letter for letter, count in letters.most_common(_MOST_LETTERS) if count >= 5}
    taught = {word: variants[:1] for word, variants in words.items() if len(word) > 1 and set(word) <= alphabet}
    if len(taught) >= _FEWEST_WORDS_TO_GUESS_FROM:
        in_order = "$" + "".join(sorted(alphabet))
        model = build_model(align(taught, len(phones), in_order), phones, _ORDER, _NODES, in_order, notice)
        write_atomically(path.with_suffix(GUESSES_SUFFIX), model)
    else:
        path.with_suffix(GUESSES_SUFFIX).unlink(missing_ok=True)
    return Pronouncer.from_file(path)
