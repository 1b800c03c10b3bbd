"""The decoder for a grammar."""

import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import Model
from vsrphone.attention import Attention
from vsrphone.compiler.grammar import NO_END, Grammar
from vsrphone.compiler.hashes import BY_ENTRY, DECOY, MASK
from vsrphone.frontend.gate import probability
from vsrphone.frontend.stream import Rows
from vsrphone.result import Hypothesis, Result
from vsrphone.search import grammar_search, word_times
from vsrphone.search.binding import Bound
from vsrphone.search.confidence import Winner
from vsrphone.search.decoder import Decoder, View, view_of
from vsrphone.search.frames import FrameLoop
from vsrphone.search.grammar_backtrace import POINTER_BITS, POINTER_MASK
from vsrphone.search.grammar_evidence import Ending, evidence_of, word_margins
from vsrphone.search.stems import choose_silent, first_leaf
from vsrphone.search.utterance import was_speech
from vsrphone.settings import Settings


class Sentence(NamedTuple):
    score: int  # behind the search's best
    steps: tuple[tuple[int, int], ...]  # the arc and the leaf of each phrase


class GrammarDecoder(Decoder):
    def __init__(self, grammar: Grammar, model: Model, settings: Settings) -> None:
        super().__init__(grammar, model, settings)
        self.grammar = grammar
        self.search = grammar_search.fresh_search(grammar, model, settings, self._parameters, self.utterance)
        self._frame_loop = FrameLoop(self.search, self.stages)
        self._choose_silent = Bound(choose_silent, self.search.active, grammar.tree)
        self._arc_end_costs = grammar.tables.end_costs[grammar.tables.targets].astype(np.int64)

    def attend(self, attention: Attention, asked: int = 0) -> None:
        asked = asked if 1 + asked < self.grammar.openings else 0
        super().attend(attention, asked)
        self.search.openings[:] = attention is Attention.ADDRESSED, asked and 1 + asked

    def advance(self, rows: Rows, first: int, last: int, clock: int) -> int:
        return self._frame_loop(rows, first, last, clock)

    def sentences(self, most: int, kind: Callable[[Sentence], object] | None = None) -> list[Sentence]:
        """The best that are complete: those still active, and the best with one phrase replaced.

        There is one of each `kind`, which is by default the text.
        """
        found: dict[object, Sentence] = {}
        for token, slot in self._complete()[: (8 if kind else 4) * most]:
            sentence = Sentence(token >> POINTER_BITS, self._steps(slot, token & POINTER_MASK))
            for other in [sentence] if found else [sentence, *self._rivals(sentence, token & POINTER_MASK)]:
                key = (kind or self._text)(other)
                if key not in found or other.score < found[key].score:
                    found[key] = other
        return sorted(found.values(), key=lambda sentence: sentence.score)[:most]

    def _meaning(self, sentence: Sentence) -> int:
        hashes, path = self.grammar.hashes, self._path(sentence)
        total = hashes.ends.item(self.grammar.tables.targets[path[-1][0]])
        for arc, entry in path:
            total += hashes.arcs.item(arc)
            total += hashes.entries.item(hashes.offsets[arc] + entry) if hashes.arc_flags[arc] & BY_ENTRY else 0
        return total & MASK

    def _complete(self) -> list[tuple[int, int]]:
        """The (token, slot) of the paths in a sentence's closing silence, best first, with the cost of ending."""
        active = self.search.active
        slots = active.chosen[: self._choose_silent()]
        costs = self._arc_end_costs.take(active.places.take(slots)["arc"])
        if not (ending := costs != NO_END).any():
            return []
        slots = slots[ending]
        tokens = active.bests.take(slots) + (costs[ending] - active.state.best << POINTER_BITS)
        return sorted(zip(tokens.tolist(), slots.tolist(), strict=True))

    def _steps(self, slot: int, pointer: int) -> tuple[tuple[int, int], ...]:
        """The backtrace from a slot, in the order of speaking."""
        places, pointers = self.search.active.places, self.search.backtrace.pointers
        arcs, leaves, before = pointers["arc"], pointers["leaf"], pointers["before"]
        steps = [(places["arc"].item(slot), places["stem"].item(slot))]
        while pointer:
            steps.append((arcs.item(pointer), leaves.item(pointer)))
            pointer = before.item(pointer)
        return tuple(steps[::-1])

    def _rivals(self, sentence: Sentence, pointer: int) -> list[Sentence]:
        rivals, steps, pointers = [], sentence.steps, self.search.backtrace.pointers
        leaves, gaps, before = pointers["rival_leaves"], pointers["rival_gaps"], pointers["before"]
        for place in range(len(steps) - 2, -1, -1):
            for leaf, gap in zip(leaves[pointer].tolist(), gaps[pointer].tolist(), strict=True):
                if leaf:
                    replaced = (*steps[:place], (steps[place][0], leaf), *steps[place + 1 :])
                    rivals.append(Sentence(sentence.score + gap, replaced))
            pointer = before.item(pointer)
        return rivals

    def _path(self, sentence: Sentence) -> list[tuple[int, int]]:
        return [(arc, int(self.grammar.tree.links[leaf])) for arc, leaf in sentence.steps]

    def _text(self, sentence: Sentence) -> str:
        return " ".join(self.grammar.entries[entry].text for _, entry in self._path(sentence))

    def phrase_texts(self) -> list[str]:
        """Of the best complete sentence."""
        return [self.grammar.entries[entry].text for _, entry in self._path(self.sentences(1)[0])]

    def _hypotheses(self, sentences: list[Sentence]) -> tuple[Hypothesis, ...]:
        gap = self.utterance.gap
        return tuple(Hypothesis(self._text(sentence), gap + sentence.score) for sentence in sentences)

    def _judged(self, best: Sentence) -> tuple[float, list[list[float]]]:
        """The confidence of the best complete sentence, and of each written word of each of its phrases."""
        places = self.search.active.places
        endings = [
            Ending(token, places["arc"].item(slot), places["stem"].item(slot)) for token, slot in self._complete()
        ]
        phrases, rivals = evidence_of(self.grammar, self.search.backtrace, endings)
        judged = phrases
        if not self.model.phrase_confidence:
            judged = [phrase._replace(margin=phrase.meaning_margin) for phrase in phrases]
        confidence, words = self.confidence(Winner(best.score, judged)), []
        for (_, leaf), phrase, others in zip(best.steps, phrases, rivals, strict=True):
            margins = word_margins(self.grammar, leaf, phrase.margin, others)
            own = {margin: probability(self.judge.phrase(best.score, phrase, margin)) for margin in set(margins)}
            words.append([own[margin] if self.model.phrase_confidence else confidence for margin in margins])
        return confidence, words

    def _nearest_guess(self) -> Sentence:
        """The best path so far, finished with the fewest phrases, each the first of its list."""
        tree, tables, active = self.grammar.tree, self.grammar.tables, self.search.active
        slot = active.state.best_slot
        *steps, (arc, stem) = self._steps(slot, active.bests.item(slot) & POINTER_MASK)
        ways = [(int(tables.targets[arc]), (*steps, (arc, first_leaf(tree, stem))) if stem else ())]
        seen = {ways[0][0]}
        for state, way in ways:  # it grows as it is walked
            if tables.end_costs[state] != NO_END:
                break
            for arc in range(tables.first_arc[state], tables.first_arc[state + 1]):
                if (target := int(tables.targets[arc])) not in seen:
                    seen.add(target)
                    ways.append((target, (*way, (arc, first_leaf(tree, int(tables.first_stem[arc]))))))
        return Sentence(self.settings.beam, way)

    def _result(self) -> Result | None:
        grammar, complete = self.grammar, self.sentences(self.settings.nbest)
        sentences = complete or [self._nearest_guess()]
        best = sentences[0]
        if not was_speech(self.utterance, best.score):
            return None
        texts = [grammar.entries[entry].text for _, entry in self._path(best)]
        judged = complete and not grammar.hashes.end_flags[grammar.tables.targets[best.steps[-1][0]]] & DECOY
        confidence, words = self._judged(best) if judged else (0.0, [[0.0] * len(text.split()) for text in texts])
        reading = grammar.reading_of(self._path(best))
        spoken = (word_times.spoken_words(grammar, leaf) for _, leaf in best.steps)
        phrases = list(map(word_times.Said, texts, spoken, words))
        result = self.result_of(reading.entry, confidence, self._hypotheses(sentences)).meaning(reading)
        timed = word_times.timed_words(self.model, self.stages.recording, phrases)
        return dataclasses.replace(result, text=reading.text, words=timed)

    def view(self) -> View:
        active, pointers = self.search.active, self.search.backtrace.pointers
        nbest = self._hypotheses(self.sentences(self.settings.nbest, self._meaning))
        stems = active.places["stem"][: active.state.count]
        return view_of(active, stems, nbest, self.grammar.tree, pointers["leaf"], pointers["before"])
