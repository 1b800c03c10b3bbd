"""Build the shipped language model: the `pocketsphinx` package's US English trigrams, mixed with those of some books.

Only the package's data files are used. Its ARPA writer stops part of the way through this model, so the binary file is
read here.
"""

import argparse
import importlib.metadata
import math
import re
import struct
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.emission import SCORES_PER_NAT
from vsrphone.dictation.ngrams import END, LANGUAGE_MODEL_PATH, MAX_COST, START, LanguageModel, build_trie
from vsrphone.errors import FormatError
from vsrphone.language.pronouncer import default_pronouncer
from vsrphone.storage import write_atomically
from vsrphone.training.ngram_tables import Grams, Tables, kneser_ney, mix

_AUTHORS = ("austen", "bryant", "burgess", "chesterton", "edgeworth", "melville")
_PROSE_SHARE = 0.35
_TITLES = {"mr": "mister", "mrs": "missus"}
_SENTENCE_END = re.compile(r"[.!?;:]|\n\s*\n")
_WORD = re.compile(r"[a-z]+(?:'[a-z]+)*|\d+")
_MAGIC = b"Trie Language Model\x03"
_NATS_PER_STEP = math.log(1.0001)
_LEVELS = 1 << 16
_UNIGRAM = np.dtype([("probability", "<f4"), ("backoff", "<f4"), ("first", "<u4")])


class SphinxGrams(NamedTuple):
    words: np.ndarray  # (n, order), in the order of speech
    nats: np.ndarray
    backoff_nats: np.ndarray


def _bit_fields(data: bytes, start: int, rows: int, widths: list[int]) -> tuple[list[np.ndarray], int]:
    """The columns of a table whose rows are packed without gaps, and where the table ends."""
    windows = np.ndarray((len(data) - start - 7,), "<u8", data, start, (1,))
    bits = np.arange(rows, dtype=np.uint64) * np.uint64(sum(widths))
    columns = []
    for width in widths:
        columns.append(((windows[bits >> 3] >> (bits & 7)) & ((1 << width) - 1)).astype(np.int64))
        bits += np.uint64(width)
    return columns, start + (rows * sum(widths) + 7) // 8 + 8


def read_sphinx_trigrams(path: Path) -> tuple[list[str], list[SphinxGrams]]:
    """The vocabulary and the three orders. The file's trie runs backwards, from a word to the words before it."""
    data = path.read_bytes()
    if not data.startswith(_MAGIC):
        raise FormatError(f"{path}: not a binary PocketSphinx trigram model")
    size, bigrams, trigrams, _ = struct.unpack_from("<4I", data, len(_MAGIC))
    position = len(_MAGIC) + 16
    levels = np.frombuffer(data, "<f4", 3 * _LEVELS, position).reshape(3, -1) * -_NATS_PER_STEP
    unigrams = np.frombuffer(data, _UNIGRAM, size + 1, position + 12 * _LEVELS)
    position += 12 * _LEVELS + unigrams.nbytes
    widths = [size.bit_length(), 16, 16, trigrams.bit_length()]
    (before, backoff, probability, first), position = _bit_fields(data, position, bigrams + 1, widths)
    (earliest, last_probability), position = _bit_fields(data, position, trigrams + 1, widths[:2])
    vocabulary = data[position + 4 :].decode().split("\0")[:size]

    bigrams = int(unigrams["first"][size])  # a few less than the header has
    pairs = np.stack([before[:bigrams], np.repeat(np.arange(size), np.diff(unigrams["first"]))], axis=1)
    tails = np.repeat(pairs, np.diff(first[: bigrams + 1]), axis=0)
    triples = np.column_stack([earliest[: len(tails)], tails])
    singles = [unigrams[name][:size] * -_NATS_PER_STEP for name in ("probability", "backoff")]
    return vocabulary, [
        SphinxGrams(np.arange(size)[:, None], *singles),
        SphinxGrams(pairs, levels[0, probability[:bigrams]], levels[1, backoff[:bigrams]]),
        SphinxGrams(triples, levels[2, last_probability[: len(tails)]], np.zeros(len(tails))),
    ]


def renumbered(vocabulary: list[str], orders: list[SphinxGrams]) -> tuple[list[str], Tables]:
    """Keep the words that the dictionary has, and number them by how often they follow another."""
    lookup = default_pronouncer().lookup
    uses = np.bincount(orders[1].words[:, 1], minlength=len(vocabulary))
    kept = [i for i in np.argsort(-uses, kind="stable") if vocabulary[i] in (START, END) or lookup(vocabulary[i])]
    numbers = np.full(len(vocabulary), -1)
    numbers[kept] = np.arange(len(kept))
    tables: Tables = []
    for grams in orders:
        words = numbers[grams.words]
        keys = words @ len(kept) ** np.arange(words.shape[1])[::-1]
        rows = np.flatnonzero((words >= 0).all(axis=1) & np.isin(keys // len(kept), tables[-1].keys if tables else 0))
        rows = rows[np.argsort(keys[rows])]
        tables.append(Grams(keys[rows], *(np.exp(-nats[rows], dtype=float) for nats in grams[1:])))
    return [vocabulary[i] for i in kept], tables


def word_numbers(prose: str, vocabulary: list[str]) -> np.ndarray:
    """Each sentence as it is spoken, between its marks; -1 stands after it, and for a word that is not known."""
    numbers = {word: number for number, word in enumerate(vocabulary)}
    prose = re.sub(r"\b(mrs?)\b\.?", lambda title: _TITLES[title[1]], prose.lower())
    sentences = filter(None, map(_WORD.findall, _SENTENCE_END.split(prose)))
    return np.array([numbers.get(word, -1) for words in sentences for word in (START, *words, END, "")])


def coded(vocabulary: list[str], tables: Tables) -> LanguageModel:
    def costs(parts: list[np.ndarray]) -> np.ndarray:
        factors = np.concatenate([[1], *parts]).clip(1e-30)
        return np.rint(np.log(factors) * -SCORES_PER_NAT).clip(-MAX_COST, MAX_COST)

    size = len(vocabulary)
    counts = [
        np.bincount(np.searchsorted(lower.keys, grams.keys // size), minlength=len(lower.keys))
        for lower, grams in pairwise(tables)
    ]
    trie = build_trie(
        np.concatenate([[0], *(grams.keys % size for grams in tables)]).astype(np.int32),
        costs([grams.probabilities for grams in tables]).clip(0).astype(np.uint8),
        np.concatenate([[size], *counts]),
        costs([grams.backoffs for grams in tables[:-1]]).astype(np.int16),
    )
    return LanguageModel(LANGUAGE_MODEL_PATH.name, vocabulary, trie)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("books", type=Path, help="the folder corpora/gutenberg of NLTK's data")
    folder = parser.parse_args().books
    books = sorted(book for author in _AUTHORS for book in folder.glob(f"{author}-*.txt"))
    if not books:
        parser.error(f"{folder} holds none of NLTK's Gutenberg books")
    package = importlib.metadata.distribution("pocketsphinx")
    models = Path(str(package.locate_file("pocketsphinx/model/en-us")))
    licence = (package.read_text("licenses/LICENSE") or "").partition("WebRTC VAD code")[0]
    notice = (
        f"{LANGUAGE_MODEL_PATH.name} mixes en-us.lm.bin of PocketSphinx {package.version} (CMU Sphinx) with counts from"
        " these books in the\npublic domain, from NLTK's Project Gutenberg Selections:\n\n"
        + "".join(f"    {book.stem}\n" for book in books)
        + "\nThese are PocketSphinx's licence and the notice that comes with its US English models.\n\n"
        f"{licence}{(models / 'en-us/README').read_text().partition('*/')[0]}*/\n"
    )
    vocabulary, general = renumbered(*read_sphinx_trigrams(models / "en-us.lm.bin"))
    text = word_numbers("\n\n".join(book.read_text("latin-1") for book in books), vocabulary)
    prose = kneser_ney(text, general[0].probabilities, vocabulary.index(START), len(general))
    model = coded(vocabulary, mix([general, prose], [1 - _PROSE_SHARE, _PROSE_SHARE]))
    content = model.to_bytes(notice)
    write_atomically(LANGUAGE_MODEL_PATH, content)
    write_atomically(LANGUAGE_MODEL_PATH.with_name("english-LICENSE.txt"), notice.encode())
    print(f"{LANGUAGE_MODEL_PATH}: {len(content):,} bytes; n-grams of each order: {model.sizes}")


if __name__ == "__main__":
    main()
