"""Which entries the acoustic model will mistake for each other, and which are likeliest to go wrong.

Two units are as far apart as each scores worse than the other at the other's Gaussians. Two pronunciations are as
far apart as the cheapest time warp between their units. Distances are in multiples of the median distance between
units, so that one threshold serves models of any scale.
"""

import functools
import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from vsrphone.acoustic.emission import all_scores
from vsrphone.acoustic.model import SILENCE, Model
from vsrphone.design.entry import Entry
from vsrphone.jit.kernels import kernel
from vsrphone.language.pronouncer import PAUSE, Spoken
from vsrphone.limits import MAX_PHRASE_PHONES

if TYPE_CHECKING:
    from vsrphone.compiler.lexicon import Lexicon

WARNING_DISTANCE = 1.5
MAX_PAIRS = 500
WARP_COST = 0.1
# Chosen on words and speakers held out of training. A rival beyond the horizon adds next to nothing.
RISK_HORIZON, _RISK_PER_PHONE, _RISK_IF_GUESSED, _RISK_PER_CLEARNESS = 9.0, -0.2, 2.0, -2.0
_RISK_OF_A_HOMOPHONE = 20.0  # which no microphone tells apart
_MOST_RIVALS = 20
_PAUSE, _SILENCE = bytes([PAUSE]), bytes([SILENCE])


class Confusion(NamedTuple):
    first: Entry
    second: Entry
    distance: float


class Wordings(NamedTuple):
    """Unlike a lexicon, these may hold a text twice, as two screens can."""

    entries: Sequence[Entry]
    spoken: Sequence[Spoken]


class Risk(NamedTuple):
    entry: Entry
    score: float  # a higher one is riskier; it is no probability
    rival: Entry | None  # the closest, if any is within the horizon
    guessed: bool  # whether its pronunciation is


def confusable_pairs(
    lexicon: "Lexicon",
    model: Model,
    among: Iterable[Entry] | None = None,
    *,
    within: float = WARNING_DISTANCE,
    limit: int = MAX_PAIRS,
) -> list[Confusion]:
    """Pairs closer than `within`, closest first; with `among`, only those whose `first` is one of these.

    Entries that are never listened for together, or that do the same, make no pair. A long list holds pairs without
    end, so the search stops after the entry that brings their number to `limit`.
    """
    entries, sounds = lexicon.entries, _Sounds(lexicon, model)
    wanted = None if among is None else set(among)
    texts = {entry.text for entry in wanted or ()}
    found: dict[frozenset[int], Confusion] = {}
    for index, entry in enumerate(entries):
        if len(found) >= limit:
            break
        if wanted is None or (entry.text in texts and entry in wanted):
            for other, distance in sounds.rivals(index, within).items():
                found.setdefault(frozenset((index, other)), Confusion(entry, entries[other], distance))
    return sorted(found.values(), key=lambda pair: pair.distance)[:limit]


def rank_by_risk(lexicon: "Lexicon | Wordings", model: Model) -> list[Risk]:
    """The riskiest first. The work grows with the square of the number of entries.

    The chance that a rival wins falls about exponentially with its distance, so the score is the logarithm of the sum
    of those terms. An entry gets more if it is short, if its pronunciation was guessed, or if it begins or ends with a
    faint sound.
    """
    entries, sounds, risks = lexicon.entries, _Sounds(lexicon, model), []
    for index, (entry, spoken) in enumerate(zip(entries, lexicon.spoken, strict=True)):
        rivals = sounds.rivals(index, RISK_HORIZON, _MOST_RIVALS)
        score = math.log(sum(math.exp(-distance) for distance in (*rivals.values(), RISK_HORIZON)))
        phones = sounds.of_entry[index][0].removesuffix(_SILENCE)
        score += _RISK_PER_PHONE * len(phones) + _RISK_PER_CLEARNESS * _clearness_of_edges(phones, model)
        score += _RISK_IF_GUESSED * spoken.guessed + _RISK_OF_A_HOMOPHONE * (0 in rivals.values())
        risks.append(Risk(entry, score, entries[next(iter(rivals))] if rivals else None, spoken.guessed))
    return sorted(risks, key=lambda risk: -risk.score)


def _clearness_of_edges(phones: bytes, model: Model) -> float:
    """How far the first phone is from silence, plus how far the last is. Noise covers those that are near it."""
    distances = unit_distances(model)[model.tying[SILENCE, SILENCE, 0], units_of(phones, model)]
    return float(distances[:3].mean() + distances[-3:].mean())


class _Sounds:
    """All pronunciations of a lexicon, sorted for `_warp_all`."""

    def __init__(self, lexicon: "Lexicon | Wordings", model: Model) -> None:
        self._entries, self._model = lexicon.entries, model
        self.of_entry = [[way.replace(_PAUSE, b"") + _SILENCE for way in spoken.variants] for spoken in lexicon.spoken]
        flat = [sound for variants in self.of_entry for sound in variants]
        order = sorted(range(len(flat)), key=flat.__getitem__)
        self._owners = np.repeat(np.arange(len(self.of_entry)), list(map(len, self.of_entry)))[order]
        self._phones = np.frombuffer(bytearray().join(map(flat.__getitem__, order)), np.uint8)
        self._starts = np.concatenate([[0], np.cumsum(np.array(list(map(len, flat)))[order])])
        self._shared = np.zeros(len(flat), np.int32)
        _count_shared(self._phones, self._starts, self._shared)

    def rivals(self, index: int, within: float, most: int | None = None) -> dict[int, float]:
        """The entries that compete with this one and are closer than `within`, the closest first."""
        model, distances = self._model, np.full(len(self._owners), np.inf, np.float32)
        for sound in self.of_entry[index]:
            costs = np.ascontiguousarray(unit_distances(model)[:, units_of(sound, model)])
            table = np.empty((3 * MAX_PHRASE_PHONES + 4, costs.shape[1]), np.float32)
            _warp_all(self._phones, self._starts, self._shared, model.tying, costs, float(within), table, distances)
        close = np.flatnonzero(distances < within)
        rivals: dict[int, float] = {}
        for place in close[np.argsort(distances[close], kind="stable")]:
            other = int(self._owners[place])
            if other != index and _compete(self._entries[index], self._entries[other]):
                rivals.setdefault(other, float(distances[place]))
                if len(rivals) == most:
                    break
        return rivals


@functools.lru_cache(maxsize=2)
def unit_distances(model: Model) -> np.ndarray:
    """float32 (units, units), symmetric, with zeros on the diagonal."""
    first = model.hmm.unit_first.astype(np.int64)
    scores = all_scores(model.hmm, model.hmm.means()).astype(np.float32)
    own = scores[np.arange(len(scores)), np.repeat(np.arange(model.units), np.diff(first))]
    excess = np.add.reduceat((scores - own[:, None]).clip(0), first[:-1]) / np.diff(first)[:, None]
    both_ways = excess + excess.T
    return (both_ways / max(np.median(both_ways), 1)).astype(np.float32)


def units_of(phones: bytes, model: Model) -> np.ndarray:
    """The units of `phones` spoken after silence."""
    return model.tying[[SILENCE, *phones[:-1]], list(phones)].ravel()


def _compete(first: Entry, second: Entry) -> bool:
    screens = set(first.screen.split()), set(second.screen.split())
    same_effect = first.action and first.action == second.action and first.numbers == second.numbers
    return not same_effect and (not all(screens) or bool(screens[0] & screens[1]))


@kernel
def _count_shared(phones: np.ndarray, starts: np.ndarray, shared: np.ndarray) -> None:
    """How many first phones each pronunciation has in common with the one before."""
    for index in range(1, len(shared)):
        before, start = starts[index - 1], starts[index]
        most = min(start - before, starts[index + 1] - start)
        while shared[index] < most and phones[before + shared[index]] == phones[start + shared[index]]:
            shared[index] += 1


@kernel
def _warp_all(
    phones: np.ndarray,
    starts: np.ndarray,
    shared: np.ndarray,
    tying: np.ndarray,
    costs: np.ndarray,
    within: float,
    table: np.ndarray,
    distances: np.ndarray,
) -> None:
    """Lower `distances` to those from one pronunciation, whose units' columns are `costs`, where under `within`.

    The pronunciations are sorted, so each reuses the rows of `table` for the phones that it shares with the one
    before, and all that begin with a hopeless prefix are passed over.
    """
    columns = costs.shape[1]
    for column in range(columns):
        table[0, column] = np.inf
    hopeless = len(table)
    for index in range(len(shared)):
        if shared[index] >= hopeless:
            continue
        hopeless = len(table)
        start, length = starts[index], starts[index + 1] - starts[index]
        for row in range(3 * shared[index], 3 * length):
            depth = row // 3
            unit = tying[phones[start + depth - 1] if depth else SILENCE, phones[start + depth], row % 3]
            diagonal, left, best = 0.0 if row == 0 else np.inf, np.inf, np.inf
            for column in range(columns):
                above = table[row, column]
                left = costs[unit, column] + min(diagonal, min(above, left) + WARP_COST)
                table[row + 1, column], diagonal, best = left, above, min(best, left)
            if best >= within:
                hopeless = depth + 1
                break
        else:
            distances[index] = min(distances[index], table[3 * length, columns - 1])
