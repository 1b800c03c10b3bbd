"""The audio and the tasks whose outputs are stored in tests/data/9cad8fa. They use the public API alone."""

import functools
import itertools
from pathlib import Path

import numpy as np
import soundfile

from vsrphone import Recognizer, Settings, compile_lexicon, load_dictation, read_grammar
from vsrphone.paths import RESOURCES

DATA = Path(__file__).resolve().parents[1] / "data" / "9cad8fa"
MODELS = {"standard": DATA / "standard.vsrm", "classic": DATA / "classic.vsrm"}

_SAID = ("play-music", "call-the-office", "five", "two", "the-weather-is-lovely-today", "volume-up")
_SHORT_PAUSE_AFTER = "five"
_COMMANDS = ["play music", "play", "call", "call the office", "call home", "five", "two", "too", "volume up", "hang up"]
_VERBS = "play call open close show read stop start find send take turn pause cancel check answer"
_NOUNS = "music movie office officer window weather volume village message menu mother number camera calendar track"

VOCABULARIES = {
    "list": lambda: compile_lexicon(_COMMANDS),
    "long list": lambda: compile_lexicon(
        _COMMANDS + [" ".join(words) for words in itertools.product(_VERBS.split(), ("a", "my", "no"), _NOUNS.split())]
    ),
    "grammar": lambda: read_grammar(DATA / "phone.gram"),
    "dictation": load_dictation,
}
# A vocabulary, a model, and the settings that differ from the defaults.
SCENES = {
    "list": ("list", "standard", {}),
    "list, classic": ("list", "classic", {}),
    "list, every frame": ("list", "classic", {"frame_dropping": False, "noise_reduction": False, "frame_step": 2}),
    "list, selection": ("list", "standard", {"selection": "nearest", "early_abort": True}),
    "long list": ("long list", "standard", {}),
    "long list, capped": ("long list", "standard", {"max_active": 40}),
    "long list, sampled histogram": ("long list", "classic", {"max_active": 1100, "beam": 900, "nbest": 8}),
    "long list, linear": ("long list", "standard", {"lexicon": "linear"}),
    "long list, adaptive beam": ("long list", "standard", {"adaptive_beam": 30, "beam": 500}),
    "grammar": ("grammar", "standard", {}),
    "grammar, classic": ("grammar", "classic", {"beam": 500}),
    "grammar, capped": ("grammar", "standard", {"max_active": 20, "cross_word": False}),
    "grammar, adaptive beam": ("grammar", "standard", {"adaptive_beam": 30}),
    "dictation": ("dictation", "standard", {}),
    "dictation, capped": ("dictation", "classic", {"max_active": 500, "beam": 510, "phone_look_ahead": False}),
    "dictation, adaptive beam": ("dictation", "standard", {"adaptive_beam": 800, "cross_word": False}),
}
COUNTS = ("scored units", "active states", "active stems", "best stem", "stem scores", "n-best scores")


@functools.cache
def talk():
    """8 kHz int16: the shipped synthetic clips as they are, then again in noise, ending within a word."""
    clips = [soundfile.read(RESOURCES / "clips" / f"{name}.flac", dtype="int16")[0] for name in _SAID]
    random = np.random.RandomState(0)  # unlike a Generator's, its numbers stay the same in every numpy
    pauses = [random.randint(-12, 13, 0 if name == _SHORT_PAUSE_AFTER else 6000) for name in _SAID]
    quiet = np.concatenate([part for pair in zip(clips, pauses, strict=True) for part in pair])
    noisy = np.concatenate([quiet, clips[1][: len(clips[1]) // 2]])
    noisy += random.randint(-500, 501, (3, len(noisy))).sum(axis=0)
    return np.concatenate([quiet, noisy]).clip(-32768, 32767).astype(np.int16)


def outputs(scene):
    """The results as JSON would hold them, and for each frame a row of `COUNTS`, whose scores are sums."""
    vocabulary, model, settings = SCENES[scene]
    counts = []

    def count(frame):
        search = frame.scored_units, frame.active_states, len(frame.active_stems), frame.best_stem
        counts.append((*search, frame.stem_scores.sum(), sum(hypothesis.score for hypothesis in frame.nbest)))

    # The release's defaults: it waited 240 ms for a result, no longer for any sentence, and paced no list.
    settings = Settings(stable_ms=240, unfinished_ms=Settings.pause_ms, pacing=False, **settings)
    recognizer = Recognizer(VOCABULARIES[vocabulary](), MODELS[model], settings, observer=count)
    results = [
        {
            **{name: getattr(result, name) for name in ("text", "accepted", "confidence", "start", "end", "slots")},
            "nbest": [[hypothesis.text, hypothesis.score] for hypothesis in result.nbest],
            "words": [[word.text, word.start, word.end] for word in result.words],
        }
        for result in recognizer.feed(talk()) + recognizer.finish()
    ]
    return results, np.array(counts, np.int32)
