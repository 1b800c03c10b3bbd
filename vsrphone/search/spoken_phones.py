"""Correcting a pronunciation by saying the word: a phone loop that is guided by the spelling.

A free phone loop gets many phones wrong, while the spelling gets most of them right. So the loop walks
along a guide, one of the spelling's likely pronunciations, and pays for each phone that it changes, adds or drops:
it leaves the guide only where the voice clearly does.
"""

from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.emission import SCORES_PER_NAT, all_scores
from vsrphone.acoustic.model import SILENCE, Model
from vsrphone.audio.convert import Converter
from vsrphone.design.entry import Entry
from vsrphone.errors import AudioError, VocabularyError
from vsrphone.frontend.spectrum import FRAME_SAMPLES, SAMPLE_RATE, SHIFT_SAMPLES
from vsrphone.frontend.stream import PROJECTED, FrontEnd
from vsrphone.jit.kernels import array_kernel, inline_kernel
from vsrphone.language.pronouncer import PAUSE, Pronouncer, pronouncer_with
from vsrphone.search.viterbi import through_segment
from vsrphone.settings import Settings

EDIT_COST = 5 * SCORES_PER_NAT
MAX_SECONDS = 10
MAX_GUIDE_PHONES = 60
_FREE_PHONE_COST = SCORES_PER_NAT
_GUIDES = 6
_NEVER = 1 << 28
_SHIFT = 32
_DEAD, _HISTORY = _NEVER << _SHIFT, (1 << _SHIFT) - 1


class Heard(NamedTuple):
    score: int
    phones: bytes


def pronunciations_heard(samples: np.ndarray, text: str, model: Model) -> list[str]:
    """How `text` was said in mono `samples` at 8 kHz, best first, in the form of `Entry.pronunciations`."""
    if len(samples) > MAX_SECONDS * SAMPLE_RATE:
        raise AudioError(f"the recording is longer than {MAX_SECONDS} seconds; say the phrase alone")
    pronouncer = pronouncer_with(model.phones)
    if model.phones != pronouncer.phones:
        raise VocabularyError(f"the model {model.name} has other phones than the dictionary")
    scores = speech_scores(samples, model)
    heard = sorted(follow_guide(scores, guide, model) for guide in _guides(text, pronouncer)) if len(scores) else []
    spelt = dict.fromkeys(pronouncer.spell(phones) for _, phones in heard if phones)
    if not spelt:
        raise AudioError("no speech was heard in the recording")
    return list(spelt)


def speech_scores(samples: np.ndarray, model: Model) -> np.ndarray:
    """int16 (frames, units): every unit's score in the frames that the VAD lets through."""
    converter, settings = Converter(SAMPLE_RATE), Settings()
    whole = np.concatenate([converter.feed(samples), converter.finish()])
    if len(whole) < FRAME_SAMPLES:
        return np.zeros((0, model.units), np.int16)
    front_end = FrontEnd(model.typical_shape, model.vad, model.projection, model.delay_frames)
    blocks = front_end.feed(whole[: len(whole) - len(whole) % SHIFT_SAMPLES], settings), front_end.flush(settings)
    if not any((rows.vad_logits > 0).any() for rows in blocks):  # a stream's first frames pass even so
        return np.zeros((0, model.units), np.int16)
    return all_scores(model.hmm, np.concatenate([rows.vectors[rows.fates >= PROJECTED] for rows in blocks]))


def follow_guide(scores: np.ndarray, guide: bytes, model: Model, edit_cost: int = EDIT_COST) -> Heard:
    """The best phones for unit `scores` (frames, units). With an empty guide, the loop is free."""
    phones = np.array([phone for phone in guide if phone != PAUSE], np.int64)
    may_pause = np.zeros(len(phones) + 1, np.bool_)
    may_pause[np.cumsum([0, *map(len, guide.split(bytes([PAUSE])))])] = True
    cost = edit_cost if guide else _FREE_PHONE_COST
    score, path = _decode(scores, model.tying, phones, may_pause, cost, model.loop_penalty, model.skip_penalty)
    said, word = bytearray(), 0
    for phone, place in path[::-1]:
        if phone != SILENCE:
            now = max(1, int(may_pause[:place].sum()))
            said += bytes([PAUSE, phone] if said and now > word else [phone])
            word = now
    return Heard(int(score), bytes(said))


def _guides(text: str, pronouncer: Pronouncer) -> list[bytes]:
    try:
        guides = list(pronouncer.pronounce(Entry(text)).variants)
    except VocabularyError:
        return [b""]
    if len(guides[0]) > MAX_GUIDE_PHONES:
        raise VocabularyError(f"a phrase of more than {MAX_GUIDE_PHONES} phones cannot be corrected by voice")
    if text.isalpha() and set(text.lower()) <= pronouncer.letter_to_sound.codes.keys():
        guides += [phones for phones, _ in pronouncer.letter_to_sound.guess(text)]
    return list(dict.fromkeys(guides))[:_GUIDES]


@array_kernel
def _decode(
    scores: np.ndarray,
    tying: np.ndarray,
    guide: np.ndarray,
    may_pause: np.ndarray,
    edit_cost: int,
    loop_penalty: int,
    skip_penalty: int,
) -> tuple[int, list[tuple[int, int]]]:
    """The best score, and its path backwards, as each phone with the number of guide phones used up by then.

    A node is (place in the guide, previous phone, phone), with three segments of two states as in `viterbi.py`.
    A token is its cost, shifted left, and an index into `exits`: the frame, place and phone of the node before.
    """
    places, phones = len(guide) + 1, len(tying)
    tokens = np.full((places, phones, phones, 6), _DEAD)
    exits = np.full((len(scores) + 1, places, phones), _DEAD)
    exits[0, 0, SILENCE] = 0
    for frame in range(len(scores)):
        left, now = exits[frame], scores[frame].astype(np.int64) << _SHIFT
        for place in range(places):
            for previous in range(phones):
                for phone in range(phones):
                    cost, origin = _enter(left, guide, may_pause, edit_cost, place, previous, phone)
                    entry = (cost << _SHIFT) + (frame * places + origin) * phones + previous
                    out = _DEAD
                    for segment in range(3):
                        unit = tying[previous, phone, segment]
                        loop, skip = (0, 0) if unit == SILENCE else (loop_penalty << _SHIFT, skip_penalty << _SHIFT)
                        first = tokens[place, previous, phone, 2 * segment]
                        second = tokens[place, previous, phone, 2 * segment + 1]
                        staying, leaving = through_segment(first, second, loop, skip)
                        entered, stayed = min(entry + now[unit], _DEAD), min(staying + now[unit], _DEAD)
                        tokens[place, previous, phone, 2 * segment] = entered
                        tokens[place, previous, phone, 2 * segment + 1] = stayed
                        entry, out = leaving, through_segment(entered, stayed, loop, skip)[1]
                    exits[frame + 1, place, phone] = min(exits[frame + 1, place, phone], out)
    best = exits[-1, -1, SILENCE]
    path, history = [(SILENCE, places - 1)], best & _HISTORY
    while history:
        path.append((history % phones, history // phones % places))
        history = exits.ravel()[history] & _HISTORY
    return best >> _SHIFT, path


@inline_kernel
def _enter(
    left: np.ndarray, guide: np.ndarray, may_pause: np.ndarray, edit_cost: int, place: int, previous: int, phone: int
) -> tuple[int, int]:
    """The least cost of going on to `phone` and being at `place`, and the place that it comes from."""
    if phone == SILENCE and not may_pause[place]:
        return _NEVER, place
    best, origin = (left[place, previous] >> _SHIFT) + (0 if phone == SILENCE else edit_cost), place
    for used in range(1, min(place, 2) + 1):
        kept = phone == guide[place - 1]
        cost = (left[place - used, previous] >> _SHIFT) + edit_cost * (used - kept)
        if cost < best:
            best, origin = cost, place - used
    return best, origin
