"""What dictation listens for: a language model, and the stem tree of its words."""

import functools
import os
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from vsrphone.acoustic.model import SILENCE
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.tree import LINK_BITS, Tree, build_tree, subtree_end
from vsrphone.design.entry import Entry
from vsrphone.dictation.arpa import read_arpa
from vsrphone.dictation.ngrams import END, LANGUAGE_MODEL_PATH, START, LanguageModel, load_compact
from vsrphone.errors import Skipped, VocabularyError
from vsrphone.jit.kernels import kernel
from vsrphone.jit.records import Int32, Record
from vsrphone.language.dictionary import is_filler
from vsrphone.language.pronouncer import PAUSE, Pronouncer, Spoken, default_pronouncer

Item = TypeVar("Item")

_PAUSE = bytes([PAUSE])


class Branch(Record):
    """A phone of the tree."""

    first_child: Int32  # the branches that follow this one are neighbours
    beyond: Int32  # the leaves below it end before this stem
    ended: Int32  # and the words of those before this one end with it
    label: Int32  # its stem << 8 | its phone


class Leaves(NamedTuple):
    """Between the language model's words and the tree's leaves, of which a word has one for each pronunciation."""

    words: np.ndarray  # int32 (stems,): a leaf's word; -1 for any other stem
    by_word: np.ndarray  # int32: the leaves, in the order of their words
    word_starts: np.ndarray  # int32 (words + 1,): where each word's begin in `by_word`
    branches: np.ndarray  # of `Branch`: the tree again, breadth first, so that a node's children are one read


class _Made(Sequence[Item]):
    """An item for each word, made when it is asked for: only the panels ask, and all would take 25 MB."""

    def __init__(self, texts: Sequence[str], make: Callable[[str], Item]) -> None:
        self._texts, self._make = texts, make

    def __len__(self) -> int:
        return len(self._texts)

    def __getitem__(self, index: Any) -> Any:
        return _Made(self._texts[index], self._make) if isinstance(index, slice) else self._make(self._texts[index])


@dataclass(frozen=True, eq=False, repr=False)
class Dictation(Lexicon):
    """`start` is the history of a sentence's first word, and `end` the word that closes one, or -1."""

    language_model: LanguageModel
    leaves: Leaves
    start: int
    end: int

    def __repr__(self) -> str:
        return f"<Dictation of {len(self.entries)} words>"


def load_dictation(path: str | os.PathLike[str] | None = None, pronouncer: Pronouncer | None = None) -> Dictation:
    """Dictation with an ARPA file, plain or compressed, or else with the shipped English trigrams."""
    if path is None and pronouncer is None:
        return _shipped()
    file = Path(path or LANGUAGE_MODEL_PATH)
    model = load_compact(file) if file.suffix == LANGUAGE_MODEL_PATH.suffix else read_arpa(file)
    return _compile(model, pronouncer or default_pronouncer())


@functools.cache
def _shipped() -> Dictation:
    return _compile(load_compact(LANGUAGE_MODEL_PATH), default_pronouncer())


def _compile(model: LanguageModel, pronouncer: Pronouncer) -> Dictation:
    texts: list[str] = []
    numbers, variants, owners, skipped = array("i"), [], array("i"), list(model.skipped)
    for number, text in enumerate(model.vocabulary):
        if not is_filler(text):
            try:
                for variant in _as_one_word(text, pronouncer).variants:
                    variants.append(variant)
                    owners.append(len(texts))
                texts.append(text)
                numbers.append(number)
            except VocabularyError as error:
                skipped.append(Skipped(None, text, str(error)))
    if not texts:
        raise VocabularyError(f"{model.source}: none of its words can be said")
    tree = build_tree(variants, owners.tolist())
    stems = np.flatnonzero(tree.links >> LINK_BITS == 0).astype(np.int32)
    words = np.full(len(tree.links), -1, np.int32)
    words[stems] = np.take(numbers, tree.links[stems])
    counts = np.bincount(words[stems] + 1, minlength=len(model.vocabulary) + 1)
    branches = Branch.array(len(tree.phones) - len(stems))
    _lay_out(tree, branches)
    leaves = Leaves(words, stems[np.argsort(words[stems], kind="stable")], np.cumsum(counts, dtype=np.int32), branches)
    start, end = (model.vocabulary.index(mark) if mark in model.vocabulary else -1 for mark in (START, END))
    start = 1 + start if 1 + start < len(model.trie.backoffs) else 0
    entries, spoken = _Made(texts, Entry), _Made(texts, functools.partial(_as_one_word, pronouncer=pronouncer))
    return Dictation(entries, spoken, tuple(skipped), pronouncer.phones, tree, model, leaves, start, end)


@kernel
def _lay_out(tree: Tree, branches: np.ndarray) -> None:
    """Until a branch's turn comes, its `first_child` holds its node."""
    branches[0].first_child, branches[0].beyond, branches[0].label = 0, len(tree.links), SILENCE
    count = 1
    for row in branches:
        stem, after = row.label >> 8, row.first_child + 1
        inside = after < tree.first_node[stem + 1]
        row.first_child, row.ended = count, 0
        child = stem if inside else stem + 1
        while child < row.beyond:
            node, beyond = after if inside else tree.first_node[child], subtree_end(tree, child)
            if tree.phones[node] == SILENCE:
                row.ended = beyond
            else:
                branches[count].first_child, branches[count].beyond = node, beyond
                branches[count].label = child << 8 | tree.phones[node]
                count += 1
            child = beyond


def _as_one_word(text: str, pronouncer: Pronouncer) -> Spoken:
    if listed := pronouncer.lookup(text):
        return Spoken(listed, False)
    variants, guessed = pronouncer.pronounce(Entry(text))
    return Spoken(tuple(dict.fromkeys(variant.replace(_PAUSE, b"") for variant in variants)), guessed)
