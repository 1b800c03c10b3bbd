"""The linear lexicon, which the stem tree is compared with: every pronunciation is a stem of its own."""

import weakref
from dataclasses import dataclass, fields
from typing import Any

from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.tree import Tree, build_tree
from vsrphone.settings import Settings

_flat_trees: weakref.WeakKeyDictionary[Lexicon, Tree] = weakref.WeakKeyDictionary()


@dataclass(frozen=True, eq=False, repr=False)
class LinearLexicon(Lexicon):
    source: Lexicon  # the same entries as a tree


def laid_out(lexicon: Lexicon, settings: Settings) -> Lexicon:
    """The lexicon in the layout that `settings.lexicon` names. Grammars and dictation are always trees."""
    if isinstance(lexicon, LinearLexicon):
        return lexicon if settings.lexicon == "linear" else lexicon.source
    if settings.lexicon == "tree" or type(lexicon) is not Lexicon:
        return lexicon
    if lexicon not in _flat_trees:
        variants = [variant for ways in lexicon.spoken for variant in ways.variants]
        owners = [index for index, ways in enumerate(lexicon.spoken) for _ in ways.variants]
        _flat_trees[lexicon] = build_tree(variants, owners, sharing=False)
    own: dict[str, Any] = {field.name: getattr(lexicon, field.name) for field in fields(lexicon)}
    own.update(tree=_flat_trees[lexicon], source=lexicon)
    return LinearLexicon(**own)
