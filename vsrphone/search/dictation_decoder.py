"""The decoder for dictation: a one-pass n-gram tree search, for the desktop only."""

import dataclasses
import math

import numpy as np

from vsrphone.acoustic.emission import score_frames
from vsrphone.acoustic.model import SILENCE, Model
from vsrphone.design.entry import Entry
from vsrphone.dictation.lexicon import Dictation
from vsrphone.dictation.ngrams import follow
from vsrphone.frontend.stream import DROPPED, LAGGING, PROJECTED, Rows
from vsrphone.result import Hypothesis, Result
from vsrphone.search import (
    dictation_look_ahead,
    dictation_search,
    dictation_trees,
    phone_loop,
    recording,
    utterance,
    word_times,
)
from vsrphone.search.binding import Bound
from vsrphone.search.boundaries import boundary_tying
from vsrphone.search.decoder import IDLE_VIEW, Decoder, View, view_of
from vsrphone.search.dictation_lattice import Lattice, Rival, Sentence
from vsrphone.search.dictation_look_ahead import LOOK_AHEAD_FRAMES
from vsrphone.search.dictation_search import MAX_WORD_ENDS, POINTER_BITS, POINTER_MASK
from vsrphone.search.utterance import END_UNLESS_UNFINISHED, Leader, Sound
from vsrphone.settings import Settings

CONFIDENCE_SCORES = 32.0
_IDLE_FRAMES = 200  # with no speech for so long, the search starts again and frees its memory


class DictationDecoder(Decoder):
    """For the phone look-ahead, every unit is scored and the search runs `LOOK_AHEAD_FRAMES - 1` frames behind.

    The loop of `frames.py` goes the other way round, and lets the search say which units to score.
    """

    longest_s = 30.0

    def __init__(self, dictation: Dictation, model: Model, settings: Settings) -> None:
        super().__init__(dictation, model, settings)
        self.dictation = dictation
        tyings = np.stack([model.tying, boundary_tying(model, settings.cross_word)])
        most_frames = self.stages.waits.longest + 2 * _IDLE_FRAMES
        weighed = dataclasses.replace(settings, language_weight=settings.language_weight * model.language_percent / 100)
        self.search = dictation_search.fresh_search(dictation, tyings, self._parameters, weighed, most_frames)
        self._reader = dictation_trees.fresh_reader(dictation, settings.opcp)
        self._every_unit = np.ones(model.units, np.uint8)
        self._scores = np.zeros((LOOK_AHEAD_FRAMES, model.units), np.int16)
        self._times = [0] * LOOK_AHEAD_FRAMES
        self._window = dictation_look_ahead.fresh_window(len(model.phones))
        self._scored = self._searched = 0
        self._score = Bound(score_frames, self.stages.scoring)
        self._search = Bound(dictation_search.search_frame, self.search)
        self._look_up = Bound(dictation_search.look_up, self.search, self._reader)

    def advance(self, rows: Rows, first: int, last: int, clock: int) -> int:
        for row in range(first, last):
            fate, time = int(rows.fates[row]), clock + row
            if fate >= PROJECTED:
                self._hear(rows.vectors[row], time - self.model.delay_frames)
                time -= self.model.delay_frames + LOOK_AHEAD_FRAMES - 1
            elif self.is_open:
                self._catch_up()
            self.utterance.scored_units = self.model.units if fate >= PROJECTED else 0
            if self.is_open and fate != LAGGING:
                # A sentence has no end that could be stable: only a long pause closes it.
                over = (
                    utterance.endpoint(self.utterance, self.stages.waits, time, fate == DROPPED)
                    >= END_UNLESS_UNFINISHED
                )
                if over or dictation_trees.nearly_full(self.search.trees):
                    return row
        return last

    def conclude(self) -> Result | None:
        if self.is_open:
            self._catch_up()
        return super().conclude()

    def look_up(self) -> None:
        """All of a frame's work on the language model."""
        self._look_up()

    def _hear(self, vector: np.ndarray, time: int) -> None:
        stages = self.stages
        if not self.is_open:
            utterance.begin(self.utterance, stages.loop)
            dictation_search.begin(self.search, self._reader, self.dictation.start)
            self._scored = self._searched = stages.recording.frames = 0
        recording.record(stages.recording, vector, time, 0)
        place = self._scored % LOOK_AHEAD_FRAMES
        self._score(np.ascontiguousarray(vector[None], np.int8), self._every_unit, self._scores[place, None])
        if self.settings.phone_look_ahead:
            dictation_look_ahead.remember(self._window, place, self.model.tying, self._scores[place])
        self._times[place] = time
        self._scored += 1
        if self._scored - self._searched == LOOK_AHEAD_FRAMES:
            self._search_frame()

    def _catch_up(self) -> None:
        while self._searched < self._scored:
            self._search_frame()

    def _search_frame(self) -> None:
        search, stages, place = self.search, self.stages, self._searched % LOOK_AHEAD_FRAMES
        if search.state.frames >= _IDLE_FRAMES and not self.has_speech:
            dictation_search.begin(search, self._reader, self.dictation.start)
        if self.settings.phone_look_ahead:
            dictation_look_ahead.anticipate(self._window, place, search.phone_look_ahead.ravel())
            self._window[place] = 0  # frames that never come are free
        self._search(self._scores[place])
        self.look_up()
        state = search.active.state
        speaks = search.active.units.item(-1, state.best_slot) != SILENCE
        leader = Leader(state.best - self.model.loop_penalty, 0, speaks)
        loop_units = phone_loop.expand(stages.loop, stages.scoring.wanted)
        rise, silence = phone_loop.add_scores(stages.loop, self._scores[place]), int(self._scores[place, SILENCE])
        utterance.note(self.utterance, stages.loop, leader, Sound(silence, rise, loop_units), self._times[place])
        self._searched += 1

    def _lattice(self) -> Lattice:
        return Lattice(self.dictation, self.search.pointers[: self.search.state.pointers], self.search.language)

    @property
    def _best_pointer(self) -> int:
        return self.search.active.state.beam_origin & POINTER_MASK

    def endings(self) -> list[tuple[int, int]]:
        """The (score, backpointer) of the paths that are in a pause, best first, with the cost of ending there."""
        active, trees, dictation = self.search.active, self.search.trees, self.dictation
        nodes, best = active.places["node"][: active.state.count], active.state.best
        slots = np.flatnonzero(trees.heads["phone"][nodes] == SILENCE)
        histories, endings = trees.nodes["history"][nodes[slots]], []
        for token, history in zip(active.bests[slots].tolist(), histories.tolist(), strict=True):
            cost = follow(dictation.language_model.trie, history, dictation.end)[1] if dictation.end >= 0 else 0
            endings.append(((token >> POINTER_BITS) - best + (cost * self.search.language >> 4), token & POINTER_MASK))
        # If the audio stops within a word, the words before it are the result.
        return sorted(endings) or [(self.settings.beam, self._best_pointer)]

    def _result(self) -> Result | None:
        lattice, ((score, pointer), *others) = self._lattice(), self.endings()
        best = Sentence(score, lattice.leaves(pointer))
        if not best.leaves or not utterance.was_speech(self.utterance, 0):
            return None
        rivals = lattice.rivals(best, pointer)
        for other, last in others[: 4 * MAX_WORD_ENDS]:
            rivals += lattice.rival_ending(best, Sentence(other, lattice.leaves(last)))
        text = lattice.text(best.leaves)
        scores = {text: score}
        for sentence in sorted(rival.sentence for rival in rivals):
            if len(scores) < self.settings.nbest and sentence.leaves:
                scores.setdefault(lattice.text(sentence.leaves), sentence.score)
        nbest = tuple(Hypothesis(said, self.utterance.gap + own) for said, own in scores.items())
        chances = _chances_right(best, rivals)
        spoken = [word_times.spoken_words(self.dictation, leaf) for leaf in best.leaves]
        phrases = [
            word_times.Said(lattice.text((leaf,)), words, [chance] * len(words))
            for leaf, words, chance in zip(best.leaves, spoken, chances.tolist(), strict=True)
        ]
        result = self.result_of(Entry(text), float(chances.mean()), nbest)
        return dataclasses.replace(result, words=word_times.timed_words(self.model, self.stages.recording, phrases))

    def view(self) -> View:
        active, lattice = self.search.active, self._lattice()
        if not active.state.count:
            return IDLE_VIEW
        branches = self.search.trees.nodes["branch"][active.places["node"][: active.state.count]]
        labels, pointers = self.dictation.leaves.branches["label"], self.search.pointers
        text = lattice.text(lattice.leaves(self._best_pointer))
        nbest = (Hypothesis(text, self.utterance.gap),) if text else ()
        return view_of(active, labels[branches] >> 8, nbest, None, pointers["leaf"], pointers["before"])


def _chances_right(best: Sentence, rivals: list[Rival]) -> np.ndarray:
    """For each word, from how close the nearest rival came to it."""
    gaps = np.full(len(best.leaves), np.inf)
    for sentence, first, last in rivals:
        span = gaps[max(min(first, last - 1), 0) : last]
        np.minimum(span, sentence.score - best.score, out=span)
    return np.array([1 - 0.7 * math.exp(-gap / CONFIDENCE_SCORES) for gap in gaps])  # as in `gate.probability`
