"""The ring between a microphone and the recogniser, on the Cortex-M0+."""

import numpy as np
import pytest

from vsrphone.profiling.verdict import MOST_BACKLOG_MS
from vsrphone.simulator.cores import CORTEX_M0PLUS
from vsrphone.simulator.machine import CortexMachine
from vsrphone.target.firmware import shipped_core

RING, SAMPLES, SIZE = 0x20000, 0x24000, 0x40000


class Microphone:
    def __init__(self, rate):
        self.machine = CortexMachine(shipped_core(CORTEX_M0PLUS).code, RING, SIZE, CORTEX_M0PLUS)
        self.started = self._call("start", rate)

    def _call(self, name, *arguments):
        return self.machine.call(shipped_core(CORTEX_M0PLUS).symbols[f"vsr_microphone_{name}"], RING, *arguments)

    def write(self, samples):
        self.machine.write(SAMPLES, samples.astype(np.int16).tobytes())
        self._call("write", SAMPLES, len(samples))

    def frames(self):
        while address := self._call("read"):
            yield self.machine.read(address, np.int16, 120)

    def through(self, samples):
        """In blocks of random lengths."""
        frames = []
        for block in np.split(samples, np.sort(np.random.default_rng(0).integers(len(samples), size=40))):
            self.write(block)
            frames += self.frames()
        return np.concatenate(frames)


def test_8_khz_passes_unchanged_and_other_rates_are_refused():
    samples = np.random.default_rng(0).integers(-32768, 32768, 120 * 70)
    assert np.array_equal(Microphone(8000).through(samples), samples)
    assert not Microphone(44_100).started


@pytest.mark.parametrize(("hertz", "least_db", "most_db"), [(100, -0.1, 0.1), (3500, -0.1, 0.1), (4500, -200, -50)])
def test_16_khz_keeps_the_band_and_loses_the_rest(hertz, least_db, most_db):
    tone = 32_000 * np.sin(2 * np.pi * hertz * np.arange(4800) / 16_000)
    halved = Microphone(16_000).through(tone)[800:].astype(float)
    assert len(halved) == 1600 and least_db < 20 * np.log10(halved.std() / tone.std()) < most_db
    assert np.abs(np.fft.rfft(halved)).argmax() == min(hertz, 8000 - hertz) // 5


def test_the_ring_holds_the_backlog_that_a_verdict_allows_and_counts_what_it_loses():
    microphone, late = Microphone(8000), 8 * (15 + MOST_BACKLOG_MS)
    samples = np.arange(120 * 40)
    microphone.write(samples[:120])
    frames = microphone.frames()
    next(frames)
    microphone.write(samples[120 : 120 + late])
    assert microphone.machine.read(RING, np.uint32, 1) == 0
    microphone.write(samples[120 + late :])
    kept = np.concatenate(list(frames))
    assert np.array_equal(kept, samples[120 : 120 + len(kept)])
    assert microphone.machine.read(RING, np.uint32, 1) == 39 - len(kept) // 120 > 0
