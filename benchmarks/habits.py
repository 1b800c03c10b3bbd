"""How the recogniser keeps up with people's habits of speech, each in one long stream that is never reset.

Prints a line of JSON for each habit. Rates are in percent. The streams are made of single words from one speaker at a
time, with that speaker's room sound in the pauses.
"""

import argparse
import itertools
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from vsrphone.acoustic.model import DEFAULT_MODEL, Model, load_model
from vsrphone.audio.convert import RATE
from vsrphone.audio.manifest import read_manifests
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.evaluation.scoring import Recording, latency_figures, load_recordings, percent, spread
from vsrphone.evaluation.signals import loud_power, room_sound, speech_span
from vsrphone.evaluation.word_errors import Edits, edits
from vsrphone.formats.grammar import parse_grammar
from vsrphone.recognizer import Recognizer
from vsrphone.result import Result
from vsrphone.settings import Settings

DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_BETWEEN_S = 2.2  # from one turn to the next
_BLOCK_SAMPLES = 80
_MOST_TURNS = 300
_LONGEST_SENTENCE_S = 10
_EVENT_S = 0.4

Figures = Iterator[dict[str, Any]]


class Word(NamedTuple):
    """A recording without the silence around it."""

    text: str
    samples: np.ndarray
    speaker: str
    room: np.ndarray  # the recording that the silence is modelled on


class Turn(NamedTuple):
    """What one speaker says before a long silence."""

    text: str
    samples: np.ndarray
    room: np.ndarray


class Heard(NamedTuple):
    result: Result
    late_s: float  # after the turn's last sample


def _word(recording: Recording) -> Word | None:
    """None if the word's ends are unclear."""
    span, samples = speech_span(recording.samples), recording.samples
    if not (recording.text and span and span[1] * RATE < len(samples) - 2 * _BLOCK_SAMPLES):
        return None
    return Word(recording.text, samples[round(span[0] * RATE) : round(span[1] * RATE)], recording.speaker, samples)


def _trimmed_word(recording: Recording) -> Word:
    """A recording with no silence of its own gets a hiss 45 dB below it."""
    hiss = np.random.default_rng(0).normal(0, np.sqrt(loud_power(recording.samples)) * 10 ** (-45 / 20), RATE)
    return Word(recording.text, recording.samples, recording.speaker, hiss)


def _runs(words: Sequence[Word], count: int, random: np.random.Generator) -> list[list[Word]]:
    """So many words at a time, each run from one speaker."""
    speakers: dict[str, list[Word]] = {}
    for index in random.permutation(len(words)):
        speakers.setdefault(words[index].speaker, []).append(words[index])
    return [own[start : start + count] for own in speakers.values() for start in range(0, len(own) - count + 1, count)]


def _turn(words: Sequence[Word], pauses_s: Iterable[float], random: np.random.Generator) -> Turn:
    room, parts = words[0].room, [words[0].samples]
    for word, pause_s in zip(words[1:], pauses_s, strict=False):
        parts += [room_sound(room, pause_s, random), word.samples]
    return Turn(" ".join(word.text for word in words), np.concatenate(parts), room)


def hear(recognizer: Recognizer, turns: Sequence[Turn]) -> list[list[Heard]]:
    """The results that come during each turn and the silence after it."""
    random, heard = np.random.default_rng(0), []
    for turn in turns:
        before, after = (room_sound(turn.room, seconds, random) for seconds in (0.5, _BETWEEN_S))
        recognizer.feed(before)
        samples = np.concatenate([turn.samples, after])
        heard.append(
            [
                Heard(result, (start + _BLOCK_SAMPLES - len(turn.samples)) / RATE)
                for start in range(0, len(samples), _BLOCK_SAMPLES)
                for result in recognizer.feed(samples[start : start + _BLOCK_SAMPLES])
            ]
        )
    recognizer.finish()
    return heard


def _text(heard: Iterable[Heard]) -> str:
    return " ".join(result.text for result, _ in heard)


def _one_of(texts: Iterable[str], repeat: str = "") -> Lexicon:
    return parse_grammar(f"#JSGF V1.0; grammar habit; public <said> = ({' | '.join(texts)}){repeat};")


def latency(recognizer: Recognizer, words: Sequence[Word]) -> Figures:
    turns = [Turn(word.text, word.samples, word.room) for word in spread(words, _MOST_TURNS)]
    right = (own for turn, own in zip(turns, hear(recognizer, turns), strict=True) if _text(own) == turn.text)
    yield {"habit": "one command", **latency_figures(own[-1].late_s for own in right)}


def two_commands(recognizer: Recognizer, words: Sequence[Word]) -> Figures:
    """Beside the same pairs far apart, which shows what the short pause itself costs."""
    for pause_s in (0.3, 1.5):
        random = np.random.default_rng(0)
        turns = [_turn(pair, [pause_s], random) for pair in spread(_runs(words, 2, random), _MOST_TURNS)]
        heard = hear(recognizer, turns)
        yield {
            "habit": f"two commands {pause_s} s apart",
            "turns": len(turns),
            "two_results": percent([len(own) == 2 for own in heard]),
            "both_right": percent([_text(own) == turn.text for turn, own in zip(turns, heard, strict=True)]),
        }


def _events(noises: Iterable[Recording]) -> list[np.ndarray]:
    """The loudest moment of each noise that comes in bursts, such as a sneeze, a bark or a knock."""
    length, events = round(_EVENT_S * RATE), []
    for samples in (noise.samples for noise in noises if not noise.text and len(noise.samples) > length):
        if np.mean(samples**2) < 0.2 * loud_power(samples):
            start = max(int(np.abs(samples).argmax()) - length // 3, 0)
            event = samples[start : start + length]
            events.append(event * np.minimum(np.arange(len(event))[::-1] / 400, 1) / np.sqrt(loud_power(event)))
    return events


def noise_first(recognizer: Recognizer, words: Sequence[Word], noises: Sequence[Recording]) -> Figures:
    """The noise is from 10 dB under the command to as loud, and ends 0.1 to 0.8 s before it."""
    random, turns = np.random.default_rng(0), []
    for word, event in zip(spread(words, _MOST_TURNS), itertools.cycle(_events(noises)), strict=False):
        gain = np.sqrt(loud_power(word.samples) * 10 ** random.uniform(-1, 0))
        pause = room_sound(word.room, _EVENT_S + random.uniform(0.1, 0.8), random)
        pause[: len(event)] += gain * event
        turns.append(Turn(word.text, np.concatenate([pause, word.samples]), word.room))
    heard = hear(recognizer, turns)
    accepted = [[one for one in own if one.result.accepted] for own in heard]
    yield {
        "habit": "a noise before a command",
        "turns": len(turns),
        "second_result": percent([len(own) > 1 for own in heard]),
        "second_accepted": percent([len(own) > 1 for own in accepted]),
        "right": percent([_text(own) == turn.text for turn, own in zip(turns, accepted, strict=True)]),
    }


def digits_one_by_one(model: Model, words: Sequence[Word]) -> Figures:
    """Five digits to a turn, 0.15 to 0.5 s apart, against a loop of digits."""
    random = np.random.default_rng(0)
    runs = spread(_runs([word for word in words if word.text in DIGITS], 5, random), _MOST_TURNS)
    turns = [_turn(run, random.uniform(0.15, 0.5, len(run)), random) for run in runs]
    for cross_word in (True, False) if turns else ():
        heard = hear(Recognizer(_one_of([*DIGITS, "oh"], "+"), model, Settings(cross_word=cross_word)), turns)
        found = [edits(turn.text.split(), _text(own).split()) for turn, own in zip(turns, heard, strict=True)]
        errors = dict(zip(Edits._fields, np.round(100 * np.mean(found, axis=0) / 5, 1).tolist(), strict=True))
        yield {"habit": "digits one by one", "cross_word": cross_word, "digits": 5 * len(turns), **errors}


def halting_sentences(model: Model, sentences: Sequence[Recording]) -> Figures:
    """A second of silence after the middle word of each sentence that is heard rightly without it."""
    sentences = [one for one in sentences if " " in one.text and len(one.samples) < _LONGEST_SENTENCE_S * RATE]
    if not sentences:
        return
    recognizer, random, turns = (
        Recognizer(_one_of({one.text for one in sentences}), model),
        np.random.default_rng(0),
        [],
    )
    for sentence in sentences:
        results = recognizer.feed(sentence.samples) + recognizer.finish()
        if [result.text for result in results] == [sentence.text]:
            before, after = results[0].words[len(results[0].words) // 2 - 1 :][:2]
            first, second = np.split(sentence.samples, [round((before.end + after.start) / 2 * RATE)])
            pause = room_sound(sentence.samples, max(1 - (after.start - before.end), 0), random)
            turns.append(Turn(sentence.text, np.concatenate([first, pause, second]), sentence.samples))
    heard = hear(recognizer, turns)
    whole = [[result.text for result, _ in own] == [turn.text] for turn, own in zip(turns, heard, strict=True)]
    accepted = [right and own[0].result.accepted for right, own in zip(whole, heard, strict=True)]
    yield {"habit": "a pause of 1 s", "turns": len(turns), "one_result": percent(whole), "accepted": percent(accepted)}


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    manifests: dict[str, Any] = {"nargs": "+", "default": [], "metavar": "MANIFEST"}
    parser.add_argument("--commands", help="single words with their speakers; they are the vocabulary", **manifests)
    parser.add_argument("--digits", help="single digits with their speakers", **manifests)
    parser.add_argument("--sentences", help="sentences, which become a grammar", **manifests)
    parser.add_argument("--noises", help="clips with an empty text", **manifests)
    parser.add_argument("--model", default=DEFAULT_MODEL)
    options = parser.parse_args(arguments)

    def recordings(names: Sequence[str]) -> list[Recording]:
        return list(load_recordings(read_manifests(names)))

    model, parts = load_model(options.model), []
    if commands := [*filter(None, map(_word, recordings(options.commands)))]:
        recognizer = Recognizer(sorted({word.text for word in commands}), model)
        parts += [latency(recognizer, commands), two_commands(recognizer, commands)]
        parts += [noise_first(recognizer, commands, recordings(options.noises))] if options.noises else []
    parts += [digits_one_by_one(model, [_word(one) or _trimmed_word(one) for one in recordings(options.digits)])]
    for figures in itertools.chain(*parts, halting_sentences(model, recordings(options.sentences))):
        print(json.dumps(figures), flush=True)


if __name__ == "__main__":
    main()
