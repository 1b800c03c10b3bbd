"""A trace's vocabulary: what kind it is, and how one that was read from a file is compiled again."""

from dataclasses import dataclass

from vsrphone.compiler.grammar import Grammar
from vsrphone.compiler.lexicon import Lexicon, compile_plain
from vsrphone.compiler.screen import compile_design
from vsrphone.design.design import Design
from vsrphone.dictation.lexicon import Dictation, load_dictation
from vsrphone.language.pronouncer import pronouncer_with

KINDS = ("list", "grammar", "dictation")


@dataclass(frozen=True, eq=False, repr=False)
class StoredLexicon(Lexicon):
    """A lexicon as a trace file holds it. Its tree is checked for drawing, and never reaches a kernel."""

    kind: str
    design: Design


def kind_of(lexicon: Lexicon) -> str:
    if isinstance(lexicon, StoredLexicon):
        return lexicon.kind
    return "dictation" if isinstance(lexicon, Dictation) else "grammar" if isinstance(lexicon, Grammar) else "list"


def design_behind(lexicon: Lexicon) -> Design:
    """Empty for all but a grammar of the phrase language."""
    return (isinstance(lexicon, StoredLexicon | Grammar) and lexicon.design) or Design(())


def searchable(lexicon: Lexicon) -> Lexicon:
    """Raises `VocabularyError` if a file's phrases cannot be compiled."""
    if not isinstance(lexicon, StoredLexicon):
        return lexicon
    pronouncer = pronouncer_with(lexicon.phones)
    if lexicon.kind == "grammar":
        return compile_design(lexicon.design, pronouncer)
    return load_dictation() if lexicon.kind == "dictation" else compile_plain(lexicon.entries, pronouncer)
