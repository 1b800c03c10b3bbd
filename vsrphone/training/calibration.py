"""Fitting the confidence: recognise held-out examples in made-up vocabularies, and learn when the winner is right."""

import dataclasses
import difflib
import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from vsrphone.acoustic.model import Model
from vsrphone.frontend.gate import LOGIT_STEPS
from vsrphone.frontend.network import Network
from vsrphone.frontend.stream import FrontEnd, Rows
from vsrphone.language.pronouncer import Pronouncer
from vsrphone.recognizer import decoder_for
from vsrphone.result import Result
from vsrphone.search.confidence import Judge, Winner
from vsrphone.search.decoder import Decoder
from vsrphone.search.grammar_decoder import GrammarDecoder
from vsrphone.search.utterance import Utterance
from vsrphone.settings import Settings
from vsrphone.training import layers, quantisation
from vsrphone.training.examples import Example, Examples
from vsrphone.training.layers import INPUT_STEP
from vsrphone.training.optimiser import Optimiser
from vsrphone.training.recipes import Mix
from vsrphone.training.trials import ALONE, IN_COMPANY, Designer, Group, Strays, Trial

_HEARD = Mix(noisy=0.35, reverberant=0.35, trimmed=0.04, joined=0, sudden=0.5)
_COMMANDS = _HEARD._replace(shares=(0.62, 0.06, 0.26, 0.06), phrase_words=4)
# What is said to each kind of vocabulary, and its share of the examples.
_TO_DESIGNS = _COMMANDS, 0.16
_CHAT = _HEARD._replace(shares=(0.3, 0.1, 0.57, 0.03), phrase_words=8, trimmed=0, joined=0.3)
_STRINGS = _HEARD._replace(shares=(0.6, 0.1, 0.28, 0.02), phrase_words=8, joined=0.85, most_joined=11), 0.14
_SENTENCES = _HEARD._replace(shares=(0, 0, 1, 0.001), phrase_words=20, trimmed=0), 0.23
_HIDDEN = 20
_STEPS = 4000


class _Place(NamedTuple):
    """Where lists are spoken to."""

    share: float  # of the examples
    noisy: float
    reverberant: float
    strays: Strays

    def heard(self, mix: Mix) -> Mix:
        return mix._replace(noisy=self.noisy, reverberant=self.reverberant)


_PLACES = _Place(0.3, 0.08, 0.12, ALONE), _Place(0.2, 0.85, 0.7, IN_COMPANY)


class Outcome(NamedTuple):
    """A result's evidence, and the truth."""

    utterance: Utterance
    entries: int
    overhears: bool
    winner: Winner
    phrases_right: list[bool]
    right: bool


def decode_features(front_end: FrontEnd, decoder: Decoder, features: np.ndarray) -> Iterator[Result]:
    """Recognise one clip from a fresh state, for callers that have its features and no samples."""
    front_end.reset()
    parts = front_end.project(features, len(features), decoder.settings), front_end.flush(decoder.settings)
    rows, row = Rows(*map(np.concatenate, zip(*parts, strict=True))), 0
    while row < len(rows.fates):
        row = decoder.advance(rows, row, len(rows.fates), 0) + 1
        if row >= len(rows.fates):
            decoder.note_last_row(len(rows.fates))
        if result := decoder.conclude():
            yield result


def _phrases_right(phrases: list[str], said: Example) -> list[bool]:
    heard = [phrase.split() for phrase in phrases]
    matches = difflib.SequenceMatcher(None, [*itertools.chain(*heard)], said.text.split(), autojunk=False)
    right = {block.a + step for block in matches.get_matching_blocks() for step in range(block.size)}
    bounds = itertools.pairwise(itertools.accumulate(map(len, heard), initial=0))
    return [right.issuperset(range(first, last)) for first, last in bounds]


def _outcome(decoder: Decoder, trial: Trial, result: Result) -> Outcome:
    utterance, right = Utterance.array(1), trial.is_right(result)
    utterance[0] = decoder.utterance
    phrases = _phrases_right(decoder.phrase_texts(), trial.example) if isinstance(decoder, GrammarDecoder) else [right]
    entries, overhears = len(decoder.lexicon.entries), decoder.judge.overhears or trial.at_rest
    return Outcome(utterance[0], entries, overhears, decoder.winner, phrases, right)


def outcomes(model: Model, groups: Iterator[Group]) -> Iterator[Outcome]:
    front_end = FrontEnd(model.typical_shape, model.vad, model.projection, model.delay_frames)
    for lexicon, trials in groups:
        decoder = decoder_for(lexicon, model, Settings(nbest=1, reject=False))
        for trial in trials:
            results = decode_features(front_end, decoder, trial.example.features)
            yield from (_outcome(decoder, trial, result) for result in results if result.confidence)


def _fit(evidence: list[np.ndarray], right: list[bool], random: np.random.Generator) -> Network:
    inputs, truths = np.array(evidence) * np.float32(INPUT_STEP), np.array(right, np.float32)
    stack = [layers.dense(inputs.shape[1], _HIDDEN, random), layers.dense(_HIDDEN, 1, random)]
    stack[0].relu = True
    optimiser, ages = Optimiser(layers.parameters(stack)), np.zeros(len(inputs), np.int64)
    for step in range(_STEPS):
        rows = random.integers(len(inputs), size=min(512, len(inputs)))
        values = layers.forward(stack, inputs[rows], ages[rows])
        errors = (0.5 + 0.5 * np.tanh(values[-1] / 2) - truths[rows, None]) / len(rows)
        gradients = layers.backward(stack, values, ages[rows], errors)
        decayed = [gradient + 2e-4 * value for gradient, value in zip(gradients, optimiser.parameters, strict=True)]
        optimiser.step(decayed, 0.02 * (1 - step / _STEPS))
    values = layers.forward(stack, inputs, ages)
    return quantisation.to_integers(stack, values, 0, INPUT_STEP, np.array([1 / LOGIT_STEPS]))


def fitted(model: Model, found: list[Outcome], random: np.random.Generator) -> Model:
    """The model with a confidence fitted to these results, or with the one it has if there are none."""
    if not found:
        return model
    # The network for phrases comes first, since the one for sentences reads it.
    evidence = []
    for utterance, entries, _, (score, phrases), *_ in found:
        judge = Judge(model, utterance, entries)
        evidence += [judge.phrase_evidence(score, phrase, phrase.margin) for phrase in phrases]
    truths = [right for outcome in found for right in outcome.phrases_right]
    model = dataclasses.replace(model, phrase_confidence=_fit(evidence, truths, random))
    evidence = [Judge(model, one.utterance, one.entries, one.overhears).sentence_evidence(one.winner) for one in found]
    return dataclasses.replace(model, confidence=_fit(evidence, [outcome.right for outcome in found], random))


def made_up_groups(
    pronouncer: Pronouncer, examples: Callable[[Mix], Examples], count: int, random: np.random.Generator
) -> Iterator[Group]:
    def stream(mix: Mix) -> Iterator[Example]:
        return examples(mix).stream(random, whole=True)

    def some(mix: Mix, share: float) -> list[Example]:
        return [*itertools.islice(stream(mix), int(share * count))]

    to_lists = [some(place.heard(_COMMANDS), place.share) for place in _PLACES]
    to_designs, strings, sentences = some(*_TO_DESIGNS), some(*_STRINGS), some(*_SENTENCES)
    designer = Designer([example.text for example in itertools.chain(*to_lists, sentences)], pronouncer, random)
    for commands, place in zip(to_lists, _PLACES, strict=True):
        yield from designer.lists(commands, stream(place.heard(_SENTENCES[0])), place.strays)
    talk = stream(_SENTENCES[0])
    yield from designer.designs(to_designs, strings[::2], stream(_CHAT))
    yield from designer.loops(strings[1::2], talk)
    yield from designer.grammars(sentences, talk)


def trial_outcomes(
    model: Model, pronouncer: Pronouncer, examples: Callable[[Mix], Examples], count: int, random: np.random.Generator
) -> list[Outcome]:
    """The results for about `count` examples."""
    groups = made_up_groups(pronouncer, examples, count, random)
    return list(tqdm(outcomes(model, groups), "confidence", unit="result"))
