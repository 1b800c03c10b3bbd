"""How a French word ends before a vowel: "les" gains a z (liaison), and "le" loses its vowel (elision)."""

import re
from collections.abc import Sequence

from vsrphone.language.phones import PHONE_SETS

LANGUAGES = ("fr",)
_ALWAYS = frozenset(
    """les des ces mes tes ses nos vos leurs aux un aucun mon ton son quels quelles quelques plusieurs certains
    certaines autres tout tous toutes nous vous ils elles on en dans chez sans sous très plus bien rien quand dont deux
    dix vingt vingts cent cents petit petits petites grand grands grandes gros bon bons bonnes beaux belles nouveaux
    nouvelles vieux premier premiers premières dernier derniers dernières ancien anciens prochain prochains certain
    plein moyen saint trois six est c'est""".split()  # noqa: SIM905
)
_OFTEN = frozenset(
    """suis es sommes êtes sont était étaient étais ont avait avaient avons avez vais vont allez allons peut peux
    peuvent pouvez veut veux voudrais faut fait font doit dois soit pas mais moins puis après depuis jamais toujours
    assez trop beaucoup comment avant devant pendant neuf""".split()  # noqa: SIM905
)
_ELIDED = frozenset({"le", "la", "de", "je", "me", "te", "se", "ne", "ce", "que", "jusque", "lorsque", "puisque"})
# An "aspirated" h, and a few other beginnings, count as consonants.
_VOWEL_FIRST = re.compile(
    "(?!onz|oui$|ouistiti|huit|hach|hai[ens]|hall(?!u)|halt|ham|han|harc|hard|haren|hari|harp|hasa|hât|hau|héris|héros"
    "|hers|hêtr|heurt|hib|hiér|hock|holl|homar|hong|hont|hoq|hors|hot|hou|hub|hurl|hutt)(?:[aàâeéèêiîoôuœh]|y$|yeux|yv)"
)
_LATENT = {"s": "Z", "x": "Z", "z": "Z", "t": "T", "d": "T", "n": "N", "p": "P", "r": "RU", "f": "V"}
_DENASALISED = {"bon": "AO", "ancien": "EH", "prochain": "EH", "certain": "EH", "plein": "EH", "moyen": "EH"}
_PHONES = PHONE_SETS["fr"]


def before(word: str, variants: Sequence[bytes], following: Sequence[str] | None) -> Sequence[bytes]:
    """A word's variants, given the words that may come next. With None, any word may."""
    if following is not None and not any(map(_VOWEL_FIRST.match, following)):
        return variants
    stem = word if word in _ALWAYS else re.split("['-]", word)[-1]
    if stem in _ELIDED:
        return [*variants, variants[0][:-1]] if len(variants[0]) > 1 else variants
    plural = following is not None and stem.endswith(("s", "x"))
    if not (stem in _ALWAYS or stem in _OFTEN or plural):
        return variants
    names = [_PHONES[phone] for phone in variants[0]]
    if stem in ("six", "dix", "neuf"):
        names.pop()
    elif stem in _DENASALISED or stem.endswith("ier"):
        names[-1] = _DENASALISED.get(stem, "EH")
    elif names[-1] in ("S", _LATENT[stem[-1]]):
        return variants
    joined = bytes(map(_PHONES.index, [*names, _LATENT[stem[-1]]]))
    certain = stem in _ALWAYS and following is not None and all(map(_VOWEL_FIRST.match, following))
    return [joined, *variants] if certain else [variants[0], joined, *variants[1:]]
