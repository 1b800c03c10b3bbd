"""A recogniser that sleeps and wakes by the stream's own clock, for scripts that listen as the phone does."""

import os

import numpy as np

from vsrphone.acoustic.model import Model
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.frontend.spectrum import SAMPLE_RATE, SHIFT_SAMPLES
from vsrphone.phone.phone import AWAKE_SECONDS
from vsrphone.recognizer import Recognizer, decoder_for
from vsrphone.result import Result
from vsrphone.settings import Settings

_STEP_SAMPLES = 4 * SHIFT_SAMPLES


class WakingRecognizer(Recognizer):
    """It listens with `asleep`, and for a few seconds after each accepted result with `awake`."""

    def __init__(
        self, asleep: Lexicon, awake: Lexicon, model: str | os.PathLike[str] | Model, settings: Settings | None = None
    ) -> None:
        super().__init__(asleep, model, settings)
        self._awake = decoder_for(awake, self.model, self.settings)

    def reset(self) -> None:
        self._asleep = self._latest = getattr(self, "_asleep", self._latest)
        self._fed = self._awake_until = 0  # in samples
        super().reset()

    def _feed(self, samples: np.ndarray) -> list[Result]:
        # The steps are counted from the stream's start, so the results do not depend on where its blocks are cut.
        results = []
        for step in np.split(samples, range(-self._fed % _STEP_SAMPLES, len(samples), _STEP_SAMPLES)):
            results += (heard := super()._feed(step))
            self._fed += len(step)
            if any(result.accepted for result in heard):
                self._awake_until = (self._fed - 1) // _STEP_SAMPLES * _STEP_SAMPLES + round(
                    AWAKE_SECONDS * SAMPLE_RATE
                )
            if not self._fed % _STEP_SAMPLES:
                self._latest = self._awake if self._fed < self._awake_until else self._asleep
        return results
