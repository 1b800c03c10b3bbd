"""A trace's vocabulary: what kind it is, and how one that was read from a file is compiled again."""

from dataclasses import dataclass

from vsrphone.compiler.grammar import Grammar, Phrases
from vsrphone.compiler.lexicon import Lexicon, compile_lexicon
from vsrphone.compiler.phrases import compile_phrases
from vsrphone.dictation.lexicon import Dictation, load_dictation
from vsrphone.language.pronouncer import pronouncer_with

KINDS = ("list", "grammar", "dictation")


@dataclass(frozen=True, eq=False, repr=False)
class StoredLexicon(Lexicon):
    """A lexicon as a trace file holds it. Its tree is checked for drawing, and never reaches a kernel."""

    kind: str
    phrases: Phrases


def kind_of(lexicon: Lexicon) -> str:
    if isinstance(lexicon, StoredLexicon):
        return lexicon.kind
    return "dictation" if isinstance(lexicon, Dictation) else "grammar" if isinstance(lexicon, Grammar) else "list"


def phrases_of(lexicon: Lexicon) -> Phrases:
    """Empty for all but a grammar of the editor's phrases."""
    return (isinstance(lexicon, StoredLexicon | Grammar) and lexicon.phrases) or Phrases((), {})


def searchable(lexicon: Lexicon) -> Lexicon:
    """Raises `VocabularyError` if a file's phrases cannot be compiled."""
    if not isinstance(lexicon, StoredLexicon):
        return lexicon
    pronouncer = pronouncer_with(lexicon.phones)
    if lexicon.kind == "grammar":
        entries, lists, awake, at_rest = lexicon.phrases
        return compile_phrases(entries, lists, "the trace", pronouncer, awake=awake, at_rest=at_rest)
    return load_dictation() if lexicon.kind == "dictation" else compile_lexicon(lexicon.entries, pronouncer)
