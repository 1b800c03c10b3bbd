"""Which acoustic model serves a language."""

import os

from vsrphone.acoustic.model import DEFAULT_MODEL, Model, load_model, shipped_models
from vsrphone.errors import FormatError
from vsrphone.language.codes import ENGLISH, NAMES, language_code
from vsrphone.language.phones import language_of


def language_of_shipped(name: str) -> str:
    """A shipped model for another language has its code after its name."""
    code = name.rpartition("-")[2]
    return code if code in NAMES else ENGLISH


def models_of(language: str) -> list[str]:
    return [name for name in shipped_models() if language_of_shipped(name) == language]


def name_for(language: str | None, model: str) -> str:
    return f"{model}-{language}" if model == DEFAULT_MODEL and language not in (None, ENGLISH) else model


def model_for(language: str | None, model: str | os.PathLike[str] | Model = DEFAULT_MODEL) -> Model:
    """`model` in a language: "standard" is that language's, and any other must have its phones. Raises `VsrError`.

    With no language, it is the model as it is.
    """
    if language is None:
        return load_model(model)
    code = language_code(language)
    loaded = load_model(name_for(code, model) if isinstance(model, str) else model)
    if (own := language_of(loaded.phones)) != code:
        cause = f"is for {NAMES[own]} only" if own else f"has other phones than {NAMES[code]}"
        raise FormatError(f"the model {loaded.name} {cause}; for {NAMES[code]}, use the model {DEFAULT_MODEL}")
    return loaded
