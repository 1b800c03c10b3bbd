"""An endless supply of training examples: words and phrases in a changed voice, in random rooms and noises."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vsrphone.frontend import cepstra
from vsrphone.frontend.spectrum import FRAME_SAMPLES, SHIFT_SAMPLES
from vsrphone.jit.kernels import array_kernel
from vsrphone.training.corpus import OVERHANG_SAMPLES, frame_spectra, log_bands_of, mel_filters
from vsrphone.training.cuts import PHRASE, Cut, Cutter, joined, shortened, trimmed_into
from vsrphone.training.microphone import features_heard
from vsrphone.training.noises import Surroundings
from vsrphone.training.recipes import Mix

STEADY_DB = 2.5  # the most that a steady noise sways
_NOISE = PHRASE + 1
_QUIET_SNR_DB = 20
_WARPS = [mel_filters(warp) for warp in np.geomspace(0.84, 1.19, 33)]
_INTO_WORD = 7 / 16  # of the trimmed examples
_CLIPPED = 0.04
_OTHER_TALKER = 0.12  # of the noisy examples
_LOUD_FRAMES = 20
_EVENT_FRAMES = 20
_EVENT_FIRST = 0.15  # of the examples that begin with more silence than that
_QUIET_FRAMES = 8, 80  # that the front end hears before a sudden sound
_GATE_FRAMES = 2, 9  # by which the VAD opens before such a sound
_RISE_FRAMES = 6  # fewer than so many are kept of the quiet before a rise


class Example(NamedTuple):
    features: np.ndarray  # int8 (frames, 50)
    keys: np.ndarray  # the label of each frame
    text: str
    clean: np.ndarray | None = None  # the same frames without room, noise or microphone, where a teacher wants them
    sway_db: float = 0.0  # how much the level of its noise varies


@array_kernel
def _windows(samples: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The pre-emphasised window around each place. Places closer together than a frame make slower speech."""
    margin = OVERHANG_SAMPLES + 1
    padded = np.zeros(len(samples) + 2 * margin, np.float32)
    padded[margin:-margin], padded[:margin], padded[-margin:] = samples, samples[0], samples[-1]
    windows = np.empty((len(places), FRAME_SAMPLES), np.float32)
    for frame, place in enumerate(places):
        start = padded[int(place * SHIFT_SAMPLES) :]
        for index in range(FRAME_SAMPLES):
            windows[frame, index] = start[index + 1] - start[index]
    return windows


def _plain_windows(samples: np.ndarray) -> np.ndarray:
    return _windows(samples, np.arange(len(samples) // SHIFT_SAMPLES, dtype=np.float64))


def loudness_of(samples: np.ndarray) -> float:
    """The power of the loudest 300 ms, so that pauses do not count."""
    frames = samples.reshape(-1, SHIFT_SAMPLES)
    powers = np.einsum("ij,ij->i", frames, frames)
    return float(np.convolve(powers, np.ones(min(_LOUD_FRAMES, len(powers))), "valid").max()) + 1e-9


def _sway_db(samples: np.ndarray) -> float:
    """The standard deviation of the level of 45 ms, after pre-emphasis."""
    frames = np.diff(samples, prepend=samples[:1]).reshape(-1, SHIFT_SAMPLES)
    powers = np.einsum("ij,ij->i", frames, frames)
    levels_db = 10 * np.log10(powers + 1e-9 * powers.mean() + 1e-30)
    return float(np.convolve(levels_db, np.ones(3) / 3, "valid").std())


def _excerpt(sounds: list[np.ndarray], frames: int, random: np.random.Generator) -> np.ndarray:
    sound, length = sounds[random.integers(len(sounds))], frames * SHIFT_SAMPLES
    start = random.integers(max(len(sound) - length, 0) + 1)
    return sound[start : start + length] if length <= len(sound) else np.resize(sound, length)


def _rises(windows: np.ndarray, random: np.random.Generator) -> None:
    """Make the first frames 3 to 35 dB quieter. The VAD opens on such a step, and the rest stands out like speech."""
    windows[: random.integers(1, _RISE_FRAMES)] *= np.float32(10 ** -(0.15 + 1.6 * random.random() ** 1.5))


class Examples:
    def __init__(self, cutter: Cutter, surroundings: Surroundings, typical_shape: np.ndarray, mix: Mix) -> None:
        self._cutter, self.surroundings, self._shape, self._mix = cutter, surroundings, typical_shape, mix
        shares = np.array(mix.shares) * [*cutter.has_kind, True]
        self._kinds = np.cumsum(shares / shares.sum())

    def stream(self, random: np.random.Generator, whole: bool = False, clean: bool = False) -> Iterator[Example]:
        """Examples about as the VAD would pass them on; with `whole`, with all the silence before them."""
        while True:
            kind = int(np.searchsorted(self._kinds, random.random()))
            if kind < _NOISE:
                yield self._speech(kind, random, whole, clean)
            else:
                yield self._sudden_sound(random, whole) if random.random() < self._mix.sudden else self._noise(random)

    def _as_silence(self, windows: np.ndarray, first: int, sway_db: float, random: np.random.Generator) -> Example:
        features = features_heard(frame_spectra(windows) @ _WARPS[len(_WARPS) // 2], self._shape, random)[first:]
        return Example(features, np.zeros(len(features), np.int32), "", None, sway_db)

    def _noise(self, random: np.random.Generator) -> Example:
        frames = int(random.integers(40, 160))
        sound = _excerpt(self.surroundings.noises, frames, random).copy()
        sway_db = _sway_db(sound)
        if random.random() < 0.5:
            sound[: random.integers(30) * SHIFT_SAMPLES] = 0  # it starts
        sound += np.float32(10 ** random.uniform(-3, -0.3)) * _excerpt(self.surroundings.noises, frames, random)
        windows = _plain_windows(sound)
        if self._mix.risen and random.random() < self._mix.risen:
            _rises(windows, random)
        return self._as_silence(windows, 0, sway_db, random)

    def _sudden_sound(self, random: np.random.Generator, whole: bool) -> Example:
        """In a quiet room. It follows the VAD's opening as closely as a word does, or that would tell the two apart."""
        start = int(random.integers(*_QUIET_FRAMES))
        sound = _excerpt(self.surroundings.noises, start + 3 * _EVENT_FRAMES, random).copy()
        event = self._event(2 * _EVENT_FRAMES, loudness_of(sound) * 10 ** random.uniform(1.5, 5), random)
        sound[start * SHIFT_SAMPLES :][: len(event)] += event
        first = 0 if whole else start - int(random.integers(*_GATE_FRAMES))
        return self._as_silence(_plain_windows(sound), first, _sway_db(sound), random)

    def _cut(self, kind: int, random: np.random.Generator, whole: bool) -> Cut:
        mix, chance = self._mix, random.random()
        if chance < mix.trimmed:
            inside = chance < _INTO_WORD * mix.trimmed
            lead, trail = (0, 0) if inside else random.integers(3, size=2)
            cut = self._cutter.cut(kind, mix.phrase_words, lead, trail, random)
            return trimmed_into(cut, random) if inside else cut
        # Several in a row, as digits are said one by one, or a sentence with a halt in it.
        count = min(random.geometric(1 - mix.joined * (0.5 if kind == PHRASE else 1)), mix.most_joined)
        leads = [random.integers(45), *random.integers(8, size=count - 1)]
        trails = [*random.integers(1, 20, count - 1), 4 + random.integers(40 if whole else 22)]
        edges = zip(map(int, leads), map(int, trails), strict=True)
        return joined([self._cutter.cut(kind, mix.phrase_words, lead, trail, random) for lead, trail in edges])

    def _background(self, frames: int, loudness: float, random: np.random.Generator) -> tuple[np.ndarray, float]:
        """The noise, and the decibels by which it is below the speech."""
        sounds, snr_db = self.surroundings.noises, random.uniform(_QUIET_SNR_DB, 60)
        if random.random() < self._mix.noisy:
            snr_db = random.uniform(1, 22)
            if random.random() < _OTHER_TALKER:  # who must be the quieter by far, or nothing tells whom to follow
                sounds, snr_db = self.surroundings.talkers, random.uniform(12, 26)
        noise = _excerpt(sounds, frames, random)
        return noise * np.float32(np.sqrt(loudness / loudness_of(noise) / 10 ** (snr_db / 10))), snr_db

    def _event(self, most_frames: int, loudness: float, random: np.random.Generator) -> np.ndarray:
        """From 12 dB under this loudness to 3 dB over it."""
        events = self.surroundings.events
        event = events[random.integers(len(events))]
        event = event[: min(most_frames, len(event) // SHIFT_SAMPLES) * SHIFT_SAMPLES]
        ramp = np.arange(len(event), dtype=np.float32)
        event = event * np.minimum(np.minimum(ramp / 20, ramp[::-1] / 400), 1)
        return event * np.float32(np.sqrt(loudness / loudness_of(event) * 10 ** random.uniform(-1.2, 0.3)))

    def _after_gate(
        self, keys: np.ndarray, lead: int, masked: bool, chance: float, random: np.random.Generator
    ) -> np.ndarray:
        """The labels from where the VAD opens: in the `lead`, or within speech whose start a noise has masked."""
        if masked and self._mix.late and random.random() < self._mix.late:
            return shortened(keys[lead:], random, both_ends=False)[1]
        return keys if chance > 0.75 else keys[max(0, lead - 1 - int(14 * chance)) :]

    def _speech(self, kind: int, random: np.random.Generator, whole: bool, with_clean: bool) -> Example:
        cut, chance = self._cut(kind, random, whole), random.random(6)
        heard = self.surroundings.in_room(cut.samples, random) if chance[0] < self._mix.reverberant else cut.samples
        if chance[1] < _CLIPPED:
            ceiling = np.abs(heard).max() * np.float32(random.uniform(0.15, 0.7))
            heard = heard.clip(-ceiling, ceiling)
        frames, filters = len(cut.keys), _WARPS[int((chance[2] + chance[3]) / 2 * len(_WARPS))]
        lead, loudness = int((cut.keys > 0).argmax()), loudness_of(heard)
        background, snr_db = self._background(frames, loudness, random)
        sway_db = _sway_db(background)
        if disturbed := lead > _EVENT_FRAMES and chance[5] < _EVENT_FIRST:
            start = int(random.integers(*_GATE_FRAMES))
            event = self._event(int(random.integers(_EVENT_FRAMES // 2, lead - start - 1)), loudness, random)
            background[start * SHIFT_SAMPLES :][: len(event)] += event
        windows = _plain_windows(background)
        windows += _windows(heard, cut.places)
        if self._mix.risen and lead > 2 * _RISE_FRAMES and random.random() < self._mix.risen:
            _rises(windows, random)
            disturbed = True
        features = features_heard(frame_spectra(windows) @ filters, self._shape, random)
        masked = snr_db < _QUIET_SNR_DB and sway_db <= STEADY_DB
        keys = cut.keys if whole or disturbed else self._after_gate(cut.keys, lead, masked, chance[4], random)
        dropped, clean = frames - len(keys), None
        if with_clean:
            powers = frame_spectra(_windows(cut.samples, cut.places)) @ filters
            bands = log_bands_of(powers + 1e-5 * powers.mean(axis=0))
            clean = cepstra.features_of(bands, self._shape, cepstra.fresh_state())[dropped:]
        return Example(features[dropped:], keys, cut.text, clean, sway_db)
