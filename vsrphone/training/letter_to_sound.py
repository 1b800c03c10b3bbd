"""Train the letter-to-sound model on the shipped dictionary: `python -m vsrphone.training.letter_to_sound`.

Letters are aligned with phones by expectation-maximisation. A Kneser-Ney n-gram model of the aligned pairs is then
pruned to size. A twentieth of the words is held out to choose the order, and another to report on.
"""

import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from vsrphone import container
from vsrphone.jit.kernels import array_kernel
from vsrphone.language.letter_to_sound import COSTS_PER_NAT, KIND, LETTERS, LetterToSound
from vsrphone.language.pronouncer import LETTER_TO_SOUND_PATH, default_pronouncer
from vsrphone.storage import write_atomically

Words = Mapping[str, Sequence[bytes]]

_ORDERS = (6, 7, 8)
_NODES = 325_000  # at six bytes each, just under 2 MB
_ALIGNMENT_PASSES = 8
_RAREST_GRAPHONE = 3


@dataclass
class _Level:
    """The n-grams of one length. `parents` and `shorter` index the level before."""

    parents: np.ndarray
    graphones: np.ndarray
    shorter: np.ndarray
    counts: np.ndarray
    initial: np.ndarray


def split_words(words: Words, alphabet: str = LETTERS) -> tuple[Words, Words, Words]:
    """The training, validation and test words."""
    parts: tuple[dict[str, Sequence[bytes]], ...] = ({}, {}, {})
    for word in sorted(words):
        if set(word) <= set(alphabet[1:]):
            parts[{0: 1, 1: 2}.get(zlib.crc32(word.encode()) % 20, 0)][word] = words[word]
    return parts[0], parts[1], parts[2]


def align(words: Words, phones: int, alphabet: str = LETTERS) -> list[np.ndarray]:
    """Each pronunciation as graphones, coded `(letter * phones + first phone) * phones + second phone`, 0 for none."""
    pairs = [
        (np.array([alphabet.index(letter) for letter in word]), np.array(list(variant)))
        for word, variants in words.items()
        for variant in variants
        if len(variant) <= 2 * len(word)
    ]
    odds = np.ones((len(alphabet), phones, phones))
    odds[:, :, 1:] = 0.05  # a letter seldom stands for two phones
    for _ in range(_ALIGNMENT_PASSES):
        counts = np.zeros_like(odds)
        for letters, sounds in pairs:
            _expect(letters, sounds, odds, counts)
        odds = (counts + 1e-9) / (counts + 1e-9).sum(axis=(1, 2), keepdims=True)
    return [_best_alignment(letters, sounds, odds) for letters, sounds in pairs]


@array_kernel
def _taken(sounds: np.ndarray, end: int, length: int) -> tuple[int, int]:
    return (sounds[end - length] if length else 0), (sounds[end - 1] if length == 2 else 0)


@array_kernel
def _forward(letters: np.ndarray, sounds: np.ndarray, odds: np.ndarray, best_only: bool) -> np.ndarray:
    table = np.zeros((len(letters) + 1, len(sounds) + 1))
    table[0, 0] = 1.0
    for i in range(len(letters)):
        for end in range(len(sounds) + 1):
            for length in range(min(end, 2) + 1):
                first, second = _taken(sounds, end, length)
                step = table[i, end - length] * odds[letters[i], first, second]
                table[i + 1, end] = max(table[i + 1, end], step) if best_only else table[i + 1, end] + step
    return table


@array_kernel
def _expect(letters: np.ndarray, sounds: np.ndarray, odds: np.ndarray, counts: np.ndarray) -> None:
    forward = _forward(letters, sounds, odds, False)
    backward = np.zeros_like(forward)
    backward[-1, -1] = 1.0 / forward[-1, -1]
    for i in range(len(letters) - 1, -1, -1):
        for end in range(len(sounds) + 1):
            for length in range(min(end, 2) + 1):
                first, second = _taken(sounds, end, length)
                step = odds[letters[i], first, second] * backward[i + 1, end]
                backward[i, end - length] += step
                counts[letters[i], first, second] += forward[i, end - length] * step


@array_kernel
def _best_alignment(letters: np.ndarray, sounds: np.ndarray, odds: np.ndarray) -> np.ndarray:
    table = _forward(letters, sounds, odds, True)
    codes = np.zeros(len(letters), np.int64)
    end = len(sounds)
    for i in range(len(letters) - 1, -1, -1):
        best, best_length = 0.0, 0
        for length in range(min(end, 2) + 1):
            first, second = _taken(sounds, end, length)
            step = table[i, end - length] * odds[letters[i], first, second]
            if step > best * 1.000001:  # doubled letters tie, and must always be settled the same way
                best, best_length = step, length
                codes[i] = (letters[i] * odds.shape[1] + first) * odds.shape[1] + second
        end -= best_length
    return codes


def build_model(
    aligned: Sequence[np.ndarray],
    phones: Sequence[str],
    order: int,
    nodes: int,
    alphabet: str = LETTERS,
    source: str = "CMUdict",
) -> bytes:
    """The model file, with at most `nodes` n-grams."""
    uses = np.bincount(np.concatenate(aligned))
    # A very rare graphone is an abbreviation or a slip in the dictionary.
    kept = [np.concatenate([[0], word, [0]]) for word in aligned if uses[word].min() >= _RAREST_GRAPHONE]
    silent_letters = np.arange(len(alphabet)) * len(phones) ** 2
    codes = np.union1d(np.concatenate(kept), silent_letters)
    places = np.concatenate([np.arange(len(word)) for word in kept])
    levels = _count(np.searchsorted(codes, np.concatenate(kept)), places, len(codes), order)
    probabilities, gains = _smooth(levels)
    arrays = {
        "letters": (codes // len(phones) ** 2).astype(np.uint8),
        "sounds": np.stack([codes // len(phones) % len(phones), codes % len(phones)], axis=1).astype(np.uint8),
        **_flatten(levels, probabilities, _prune(levels, gains, nodes - 1)),
    }
    meta = {"phones": list(phones), "alphabet": list(alphabet), "order": order, "source": source}
    return container.pack(KIND, meta, arrays)


def _count(stream: np.ndarray, places: np.ndarray, kinds: int, order: int) -> list[_Level]:
    zeros = np.zeros(kinds, np.int64)
    levels = [_Level(zeros, np.arange(kinds), zeros, np.bincount(stream, minlength=kinds), zeros.astype(bool))]
    ending_here = stream
    for length in range(2, order + 1):
        ends = np.flatnonzero(places >= length - 1)
        keys = ending_here[ends - 1] * kinds + stream[ends]
        keys, examples, found, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        at = ends[examples]
        levels.append(_Level(keys // kinds, keys % kinds, ending_here[at], counts, places[at] == length - 1))
        ending_here = np.zeros_like(stream)
        ending_here[ends] = found
    return levels


def _smooth(levels: list[_Level]) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Each n-gram's modified Kneser-Ney probability, and the log likelihood that it gains over backing off."""
    probabilities, gains = [], []
    lower = np.full(1, 1 / len(levels[0].counts))
    for level, longer in zip(levels, [*levels[1:], None], strict=True):
        counts = level.counts
        if longer:
            counts = np.where(level.initial, counts, np.bincount(longer.shorter, minlength=len(counts)))
        n = np.bincount(counts, minlength=5)[1:5] + 1.0
        steps = np.arange(1, 4)
        discounts = np.clip(steps - (steps + 1) * n[0] / (n[0] + 2 * n[1]) * n[1:] / n[:3], 0.1, steps - 0.01)
        taken = np.concatenate([[0], discounts])[np.minimum(counts, 3)]
        totals = np.bincount(level.parents, counts)[level.parents]
        backed_off = np.bincount(level.parents, taken)[level.parents] / totals * lower[level.shorter]
        lower = (counts - taken) / totals + backed_off
        probabilities.append(lower)
        gains.append(counts * np.log(lower / backed_off))
    return probabilities, gains


def _prune(levels: list[_Level], gains: list[np.ndarray], nodes: int) -> list[np.ndarray]:
    """Which n-grams to keep. One that is kept needs its parent and its shorter form, so those inherit its gain."""
    gains[0][:] = np.inf
    for index in range(len(levels) - 1, 0, -1):
        np.maximum.at(gains[index - 1], levels[index].parents, gains[index])
        np.maximum.at(gains[index - 1], levels[index].shorter, gains[index])
    ranked = np.sort(np.concatenate(gains))[::-1]
    return [gain > (ranked[nodes] if nodes < len(ranked) else -np.inf) for gain in gains]


def _flatten(levels: list[_Level], probabilities: list[np.ndarray], keep: list[np.ndarray]) -> dict[str, np.ndarray]:
    children, backoffs = [np.array([len(keep[0])])], [np.ones(1)]
    for index, level in enumerate(levels[1:], 1):
        kept, size = keep[index], len(keep[index - 1])
        parents = level.parents[kept]
        left = 1 - np.bincount(parents, probabilities[index][kept], size)
        left_below = 1 - np.bincount(parents, probabilities[index - 1][level.shorter[kept]], size)
        children.append(np.bincount(parents, minlength=size)[keep[index - 1]])
        backoffs.append((left.clip(1e-9) / left_below.clip(1e-9))[keep[index - 1]])
    children.append(np.zeros(keep[-1].sum()))
    backoffs.append(np.ones(keep[-1].sum()))
    graphones = np.concatenate([[0], *(level.graphones[kept] for level, kept in zip(levels, keep, strict=True))])
    odds = np.concatenate([[1.0], *(level[kept] for level, kept in zip(probabilities, keep, strict=True))])
    return {
        "graphones": graphones.astype(np.uint16),
        "children": np.concatenate(children).astype(np.uint16),
        "costs": np.rint(-COSTS_PER_NAT * np.log(odds)).clip(0, 255).astype(np.uint8),
        "backoffs": np.rint(-COSTS_PER_NAT * np.log(np.concatenate(backoffs))).clip(-128, 127).astype(np.int8),
    }


def error_rates(model: LetterToSound, words: Words) -> dict[str, float]:
    """Percent of phones and words wrong in the first guess, against the nearest of a word's pronunciations."""
    nearest = []
    for word, variants in words.items():
        guess = next((phones for phones, _ in model.guess(word)), b"")
        nearest.append(min((edit_distance(guess, variant), len(variant)) for variant in variants))
    errors, lengths = np.array(nearest).T
    phone_error, word_error = 100 * errors.sum() / lengths.sum(), 100 * np.mean(errors > 0)
    return {"words": len(words), "phone_error": round(phone_error, 2), "word_error": round(word_error, 2)}


def edit_distance(first: bytes, second: bytes) -> int:
    row = list(range(len(second) + 1))
    for i, a in enumerate(first, 1):
        above, row = row, [i]
        for j, b in enumerate(second):
            row.append(min(above[j] + (a != b), above[j + 1] + 1, row[j] + 1))
    return row[-1]


def main() -> None:
    dictionary = default_pronouncer().dictionary
    training, validation, test = split_words(dict(dictionary.items()))
    aligned = align(training, len(dictionary.phones))
    candidates = []
    for order in _ORDERS:
        data = build_model(aligned, dictionary.phones, order, _NODES)
        rates = error_rates(LetterToSound(container.unpack(KIND, data, "the new model")), validation)
        print(json.dumps({"set": "validation", "order": order, **rates}), flush=True)
        candidates.append((rates["phone_error"], order, data))
    _, order, data = min(candidates)
    write_atomically(LETTER_TO_SOUND_PATH, data)
    rates = error_rates(LetterToSound.load(LETTER_TO_SOUND_PATH), test)
    print(json.dumps({"set": "test", "order": order, "bytes": len(data), **rates}))


if __name__ == "__main__":
    main()
