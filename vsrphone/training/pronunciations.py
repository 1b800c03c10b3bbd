"""Build the other languages' dictionaries and letter-to-sound models:
`python -m vsrphone.training.pronunciations FOLDER [LANGUAGE ...]`.

FOLDER holds WikiPron's broad lists, gzipped, as `de.tsv.gz` and so on. The letter-to-sound model never sees a tenth of
the words, and is scored on half of those. The dictionary takes common and short words, and all that it gets wrong.
"""

import argparse
import json
from pathlib import Path

from vsrphone.language import numbers
from vsrphone.language.codes import ENGLISH, NAMES
from vsrphone.language.conventions import conventions
from vsrphone.language.dictionary import Dictionary
from vsrphone.language.letter_to_sound import LetterToSound
from vsrphone.language.phones import PHONE_SETS, from_ipa
from vsrphone.language.pronouncer import dictionary_path, letter_to_sound_path
from vsrphone.storage import write_atomically
from vsrphone.training import teachers
from vsrphone.training.letter_to_sound import align, build_model, edit_distance, error_rates, split_words

NOTICE = "From Wiktionary's contributors, through WikiPron, and from espeak-ng's output. CC BY-SA 4.0."
_ORDER = 7
_NODES = {"de": 150_000, "es": 30_000, "fr": 100_000, "it": 100_000, "nl": 150_000}  # at six bytes each
_TAUGHT_WORDS = 30_000
_LISTED_WORDS = 20_000  # of the commonest, and as many short others: the counts lack most German nouns
_DOUBLE_CHECKED_WORDS = 3_000


def own_words(language: str) -> set[str]:
    """The words that numerals, signs and abbreviations are read as."""
    rules = conventions(language)
    said = [way for table in (rules.abbreviations, rules.dotted, rules.signs, rules.terms) for way in table.values()]
    said += [numbers.whole(str(value), language) for value in (*range(101), *range(200, 2001, 100), 10**6, 2 * 10**6)]
    said += [numbers.ordinal(str(value), language) for value in range(1, 32)]
    return {word for ways in said for way in ways for word in way.replace("-", " ").split() if word.isalpha()}


def build(language: str, folder: Path) -> dict[str, object]:
    rules, phones = conventions(language), PHONE_SETS[language]
    common, own = teachers.common_words(language, _TAUGHT_WORDS), own_words(language)
    taught = teachers.teach(language, folder / f"{language}.tsv.gz", [*common, *own])
    taught = {word: variants for word, variants in taught.items() if len(word) > 1}
    training, _, test = split_words(taught, rules.alphabet)
    aligned = align({word: variants[:1] for word, variants in training.items()}, len(phones), rules.alphabet)
    data = build_model(aligned, phones, _ORDER, _NODES[language], rules.alphabet, NOTICE)
    write_atomically(letter_to_sound_path(language), data)
    model = LetterToSound.load(letter_to_sound_path(language))

    listed = own.union(common[:_LISTED_WORDS], sorted(sorted(taught.keys() - common), key=len)[:_LISTED_WORDS])
    words = {
        word: variants
        for word, variants in taught.items()
        if word in listed or next((guess for guess, _ in model.guess(word)), b"") not in variants
    }
    if language != "es":  # Wiktionary's only form is now and then a regional one
        for word in words.keys() & common[:_DOUBLE_CHECKED_WORDS]:
            other = teachers.espeak(word, language)
            if len(words[word]) == 1 and other and 0 < edit_distance(other, words[word][0]) <= 2:
                words[word] = [*words[word], other]
    for word, ways in (rules.exceptions | {f"{letter}.": ways for letter, ways in rules.letters.items()}).items():
        words[word] = [bytes(map(phones.index, from_ipa(way, language))) for way in ways]
    dictionary = Dictionary.build(phones, dict(sorted(words.items()))).to_bytes(NOTICE)
    write_atomically(dictionary_path(language), dictionary)
    sizes = {"taught": len(taught), "listed": len(words), "bytes": len(data) + len(dictionary)}
    return {"language": language, **sizes, "held_out": error_rates(model, test)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("languages", nargs="*", default=[code for code in NAMES if code != ENGLISH])
    options = parser.parse_args()
    for language in options.languages:
        print(json.dumps(build(language, options.folder)), flush=True)


if __name__ == "__main__":
    main()
