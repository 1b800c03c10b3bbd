"""Compiling kernels before they are needed. On the listening thread, that would take long enough to lose audio."""

import numpy as np

from vsrphone.acoustic.model import DEFAULT_MODEL, Model, load_model
from vsrphone.audio.convert import Converter
from vsrphone.audio.files import read_audio
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.language.codes import ENGLISH, NAMES
from vsrphone.language.models import model_for
from vsrphone.language.phones import language_of
from vsrphone.paths import RESOURCES
from vsrphone.recognizer import Recognizer
from vsrphone.settings import Settings

_ENGLISH_MODEL = "large"
_warmed_up: set[tuple[type, Settings]] = set()


def warm_up_input() -> None:
    Converter(48000).feed(np.zeros((4800, 2), np.float32))


def warm_up(lexicon: Lexicon, model: Model, settings: Settings) -> None:
    """Recognise a clip, once for each kind of search and each choice of settings."""
    if (type(lexicon), settings) not in _warmed_up:
        samples, rate = read_audio(RESOURCES / "clips" / "play-music.flac")
        trial = Recognizer(lexicon, model, settings, rate, observer=lambda frame: None)
        trial.feed(samples)
        trial.finish()
        _warmed_up.add((type(lexicon), settings))


def usual_model(language: str) -> str:
    """The language's most accurate."""
    return _ENGLISH_MODEL if language == ENGLISH else DEFAULT_MODEL


def new_recognizer(model: str | None, language: str, settings: Settings | None = None) -> tuple[Recognizer, str]:
    """A recogniser that still needs its vocabulary. No dictionary has its one word, so letter-to-sound is loaded.

    With no `model`, it has the `usual_model`. If `model` is another language's, the language's own takes
    its place, and a remark says so.
    """
    model = model or usual_model(language)
    loaded, remark = model_for(language) if model == DEFAULT_MODEL else load_model(model), ""
    if (own := language_of(loaded.phones)) and own != language:
        name, loaded = loaded.name, model_for(language)
        remark = f"The model {name} is for {NAMES[own]} only, so {NAMES[language]} uses {loaded.name}."
    return Recognizer(["vsrphone"], loaded, settings), remark
