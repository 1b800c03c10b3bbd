"""A word automaton composed with its pronunciations beforehand, and a plain Viterbi over every state of it."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np

from vsrphone.frontend.stream import PROJECTED, Rows
from vsrphone.language.pronouncer import PAUSE
from vsrphone.settings import NO_PRUNING

UNPRUNED = {"beam": NO_PRUNING, "max_active": 20_000, "stable_ms": 3000, "pause_ms": 5000}
NOWHERE = (math.inf, ())


def babble(model, chance, pronunciations):
    """Rows that roughly follow some pronunciations, with every third frame from any unit at all."""
    phones = [0, *(phone % PAUSE for word in pronunciations for phone in word + b"\0" * chance.randint(0, 1)), 0]
    units = [unit for pair in pairwise(phones) for unit in model.tying[pair]]
    units = [unit for unit in units for _ in range(chance.randint(1, 2))]
    units = [chance.randrange(model.units) if chance.random() < 0.3 else unit for unit in units]
    vectors = model.hmm.means()[model.hmm.unit_first[units]]
    return Rows(np.full(len(units), PROJECTED, np.uint8), np.zeros(len(units), np.int8), vectors)


class StaticNetwork:
    """Points join the nodes. A point ("after", state, phone) is a state of the automaton, reached after that phone."""

    def __init__(self, model, arcs, ends, cross_word=True, pause_cost=0):
        """An arc is (source, target, text, phones, cost); `ends` has the cost of ending in each final state."""
        self.model, self.ends = model, ends
        self.nodes = []  # the point before, the point after, the units, the cost, and the text that it begins
        arriving = defaultdict(set, {0: set()})
        for _, target, _, phones, _ in arcs:
            arriving[target].add(phones[-1])
        for state, phones in arriving.items():
            for phone in phones:
                self._add(("after", state, phone), ("after", state, 0), model.tying[phone, 0], pause_cost)
        for number, (source, target, text, phones, cost) in enumerate(arcs):
            points = [*((number, place) for place in range(1, len(phones))), ("after", target, phones[-1])]
            for before in {0, *arriving[source]}:
                apart = [model.tying[before, 0, 0], *model.tying[0, phones[0], 1:]]
                units = model.tying[before, phones[0]] if cross_word else apart
                self._add(("after", source, before), points[0], units, cost, (text,))
            for place in range(1, len(phones)):
                self._add(
                    points[place - 1], points[place], model.tying[phones[place - 1] % PAUSE, phones[place] % PAUSE]
                )
                if phones[place - 1] == PAUSE:
                    self._add(points[place - 2], points[place], model.tying[phones[place - 2], phones[place]])

    def _add(self, before, after, units, cost=0, text=()):
        self.nodes.append((before, after, list(units), cost, text))

    def best(self, scores, already_silent):
        """The (score, texts) of the best sentence. `already_silent` starts in the last state of the first silence."""
        loop, skip = self.model.loop_penalty, self.model.skip_penalty
        nodes = [*self.nodes, ("start", ("after", 0, 0), [0, 0, 0], 0, ())]
        states = [[NOWHERE] * 6 for _ in nodes]
        states[-1][5] = (0, ()) if already_silent else NOWHERE
        points = {("after", 0, 0): (0, ())} | ({} if already_silent else {"start": (0, ())})
        for frame in scores.tolist():
            reached = {}
            for (before, after, units, cost, text), own in zip(nodes, states, strict=True):
                score, texts = points.get(before, NOWHERE)
                arriving = (score + cost, texts + text)
                for segment, unit in enumerate(units):
                    first, second = own[2 * segment : 2 * segment + 2]
                    staying = min(first, _plus(second, loop))
                    own[2 * segment : 2 * segment + 2] = _plus(arriving, frame[unit]), _plus(staying, frame[unit])
                    arriving = min(_plus(first, skip), second)
                reached[after] = min(reached.get(after, NOWHERE), _plus(own[4], skip), own[5])
            points = reached
        return min(
            _plus(min(own), self.ends[after[1]])
            for (_, after, *_), own in zip(nodes, states, strict=True)
            if after[0] == "after" and after[2] == 0 and after[1] in self.ends
        )


def _plus(token, cost):
    return token[0] + cost, token[1]
