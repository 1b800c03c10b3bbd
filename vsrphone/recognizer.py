"""The streaming recogniser, which the command line, the window and the benchmarks all drive."""

import functools
import os
import threading
from collections.abc import Callable, Iterable

import numpy as np

from vsrphone.acoustic.model import DEFAULT_MODEL, Model, load_model
from vsrphone.audio.convert import Converter
from vsrphone.compiler.grammar import Grammar
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.phrases import compile_vocabulary
from vsrphone.design.design import Design
from vsrphone.design.entry import Entry
from vsrphone.dictation.lexicon import Dictation
from vsrphone.frontend.gate import GATE_DELAY_FRAMES, probability
from vsrphone.frontend.spectrum import SAMPLE_RATE, SHIFT_SAMPLES
from vsrphone.frontend.stream import DROPPED, FrontEnd, Rows
from vsrphone.language.codes import ENGLISH
from vsrphone.language.models import model_for
from vsrphone.language.phones import language_of
from vsrphone.language.pronouncer import pronouncer_with
from vsrphone.result import Frame, Result
from vsrphone.search.decoder import IDLE_VIEW, Decoder
from vsrphone.search.dictation_decoder import DictationDecoder
from vsrphone.search.grammar_decoder import GrammarDecoder
from vsrphone.search.list_decoder import ListDecoder
from vsrphone.settings import Settings

Words = Lexicon | Design | Iterable[str | Entry]

_BLOCK_SAMPLES = 512 * SHIFT_SAMPLES


def decoder_for(lexicon: Lexicon, model: Model, settings: Settings) -> Decoder:
    if isinstance(lexicon, Dictation):
        if language_of(lexicon.phones) == ENGLISH and language_of(model.phones) not in (ENGLISH, None):
            model = _english_model()  # dictation is English, whatever the commands are
        return DictationDecoder(lexicon, model.for_dictation, settings)
    if isinstance(lexicon, Grammar):
        return GrammarDecoder(lexicon, model, settings)
    return ListDecoder(lexicon, model, settings)


@functools.cache
def _english_model() -> Model:
    return load_model()


def _foreign_language(vocabulary: Words) -> str | None:
    """The language that a vocabulary is known to be in, unless that is English, which is only the default."""
    if isinstance(vocabulary, Lexicon):
        language = language_of(vocabulary.phones)
    else:
        language = vocabulary.plan.language if isinstance(vocabulary, Design) else None
    return None if language == ENGLISH else language


class Recognizer:
    """Feed it audio in blocks of any size, from one thread; the results do not depend on where the blocks are cut.

    `observer`, if given, is called on that thread with every `Frame`. `language` is by default the vocabulary's, or
    else the model's.
    """

    def __init__(
        self,
        vocabulary: Words,
        model: str | os.PathLike[str] | Model = DEFAULT_MODEL,
        settings: Settings | None = None,
        sample_rate: float = SAMPLE_RATE,
        observer: Callable[[Frame], object] | None = None,
        *,
        language: str | None = None,
    ) -> None:
        self.model = model_for(language or _foreign_language(vocabulary), model)
        self.observer = observer
        self._converter = Converter(sample_rate)
        self._front_end = FrontEnd(
            self.model.typical_shape, self.model.vad, self.model.projection, self.model.delay_frames
        )
        self._lock = threading.Lock()
        self._decoder = self._latest = decoder_for(self._compiled(vocabulary), self.model, settings or Settings())
        self.reset()

    @property
    def lexicon(self) -> Lexicon:
        """The one last set, which an open utterance does not use yet. The same holds for `settings`."""
        return self._latest.lexicon

    @property
    def language(self) -> str | None:
        """None for a model with phones of its own."""
        return language_of(self.model.phones)

    @property
    def settings(self) -> Settings:
        return self._latest.settings

    def set_vocabulary(self, vocabulary: Words) -> None:
        """From any thread, which also does the compiling. It takes effect between utterances."""
        lexicon = self._compiled(vocabulary)
        with self._lock:
            self._latest = decoder_for(lexicon, self.model, self.settings)

    def set_settings(self, settings: Settings) -> None:
        """From any thread. It takes effect between utterances."""
        with self._lock:
            self._latest = decoder_for(self.lexicon, self.model, settings)

    def feed(self, samples: np.ndarray) -> list[Result]:
        """Results of the utterances that end within `samples`: floats within -1..1 or int16, (n,) or (n, channels)."""
        return self._feed(self._converter.feed(samples))

    def finish(self) -> list[Result]:
        """End the stream: close an open utterance, and return to a fresh state."""
        results = self._feed(self._converter.finish())
        results += self._search(self._front_end.flush(self._decoder.settings), None)
        self.reset()
        return results

    def reset(self) -> None:
        """Return to a fresh state, and forget an open utterance."""
        self._converter.reset()
        self._front_end.reset()
        self._decoder.abandon()
        self._use_latest()
        self._remainder = np.zeros(0, np.int16)
        self._rows = 0

    def _use_latest(self) -> None:
        self._decoder = self._latest
        self._front_end.use_projection(self._decoder.model.projection, self._decoder.model.delay_frames)

    def _compiled(self, vocabulary: Words) -> Lexicon:
        if isinstance(vocabulary, Lexicon):
            return vocabulary
        return compile_vocabulary(vocabulary, pronouncer_with(self.model.phones))

    def _feed(self, samples: np.ndarray) -> list[Result]:
        samples = np.concatenate([self._remainder, samples])
        whole = len(samples) - len(samples) % SHIFT_SAMPLES
        self._remainder = samples[whole:].copy()
        results, start = [], 0
        while start < whole:
            waiting = self._decoder is not self._latest
            if waiting and not (self._decoder.has_speech or (self._decoder.is_open and self._front_end.hears_speech)):
                self._use_latest()
                waiting = False
            # While a change waits, go frame by frame, so that it comes right after the utterance.
            block = samples[start : min(start + (SHIFT_SAMPLES if waiting else _BLOCK_SAMPLES), whole)]
            results += self._search(self._front_end.feed(block, self._decoder.settings), block)
            start += len(block)
        return results

    def _search(self, rows: Rows, samples: np.ndarray | None) -> list[Result]:
        """Without `samples`, these are the stream's last rows."""
        decoder, observer, count = self._decoder, self.observer, len(rows.fates)
        results, row = [], 0
        while row < count:
            last = row + 1 if observer else count
            ended_at = decoder.advance(rows, row, last, self._rows - GATE_DELAY_FRAMES)
            row = min(ended_at + 1, last)
            view = decoder.view() if observer and decoder.is_open else IDLE_VIEW
            if closes := samples is None and row == count:
                decoder.note_last_row(self._rows + count)
            result = decoder.conclude() if ended_at < last or closes else None
            results += [result] if result else []
            if observer:
                own = None if samples is None else samples[(row - 1) * SHIFT_SAMPLES : row * SHIFT_SAMPLES]
                frame = Frame(
                    index=self._rows + row - 1,
                    samples=np.zeros(SHIFT_SAMPLES, np.int16) if own is None else own.copy(),
                    flushed=own is None,
                    settings=decoder.settings,
                    speech_probability=probability(rows.vad_logits[row - 1]),
                    speech=bool(rows.vad_logits[row - 1] > 0),
                    dropped=bool(rows.fates[row - 1] == DROPPED),
                    lexicon=decoder.lexicon,
                    scored_units=decoder.utterance.scored_units,
                    result=result,
                    **view._asdict(),
                )
                observer(frame)
        self._rows += count
        return results
