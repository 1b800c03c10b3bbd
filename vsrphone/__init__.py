"""A voice-controlled phone after Siemens' VSR recogniser.

The names in `__all__` are the public API, and keep working in later releases. Each is imported when first used, so
that `vsrphone --help` does not wait for numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vsrphone.acoustic.model import load_model
    from vsrphone.attention import Attention
    from vsrphone.compiler.screen import compile_design as compile_lexicon
    from vsrphone.compiler.screen import compile_phrases
    from vsrphone.design.design import Design
    from vsrphone.design.entry import Entry, Role
    from vsrphone.dictation.lexicon import load_dictation
    from vsrphone.errors import AudioError, FormatError, VocabularyError, VsrError
    from vsrphone.formats.grammar import read_grammar
    from vsrphone.formats.reader import read_vocabulary
    from vsrphone.language.pronouncer import Pronouncer, pronouncer_for
    from vsrphone.recognizer import Recognizer
    from vsrphone.result import Hypothesis, Result
    from vsrphone.session import Event, Session
    from vsrphone.settings import Settings

__version__ = "0.3.0"

__all__ = [
    "Attention",
    "AudioError",
    "Design",
    "Entry",
    "Event",
    "FormatError",
    "Hypothesis",
    "Pronouncer",
    "Recognizer",
    "Result",
    "Role",
    "Session",
    "Settings",
    "VocabularyError",
    "VsrError",
    "compile_lexicon",
    "compile_phrases",
    "load_dictation",
    "load_model",
    "pronouncer_for",
    "read_grammar",
    "read_vocabulary",
]

_MODULES = {
    "acoustic.model": ["load_model"],
    "errors": ["AudioError", "FormatError", "VocabularyError", "VsrError"],
    "formats.grammar": ["read_grammar"],
    "dictation.lexicon": ["load_dictation"],
    "compiler.screen": ["compile_phrases", "compile_lexicon"],
    "formats.reader": ["read_vocabulary"],
    "language.pronouncer": ["Pronouncer", "pronouncer_for"],
    "design.entry": ["Entry", "Role"],
    "design.design": ["Design"],
    "attention": ["Attention"],
    "session": ["Event", "Session"],
    "recognizer": ["Recognizer"],
    "result": ["Hypothesis", "Result"],
    "settings": ["Settings"],
}
_OWN_NAMES = {"compile_lexicon": "compile_design"}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"vsrphone.{module}"), _OWN_NAMES.get(name, name))
    raise AttributeError(f"module 'vsrphone' has no attribute {name!r}")
