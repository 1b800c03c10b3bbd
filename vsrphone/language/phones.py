"""The phones of each language, and their IPA. A sound has one name in all languages: ARPAbet's, if English has it."""

import functools
import re
import unicodedata
from collections.abc import Sequence

from vsrphone.errors import VocabularyError


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


IPA = _pairs(
    """AA=ɑ AE=æ AH=ʌ AO=ɔ AW=aʊ AY=aɪ B=b CH=tʃ D=d DH=ð EH=ɛ ER=ɝ EY=eɪ F=f G=ɡ HH=h IH=ɪ IY=i JH=dʒ K=k L=l M=m N=n
    NG=ŋ OW=oʊ OY=ɔɪ P=p R=ɹ S=s SH=ʃ T=t TH=θ UH=ʊ UW=u V=v W=w Y=j Z=z ZH=ʒ
    A=a AL=aː AN=ɑ̃ AR=ɐ AX=ə E=e EHL=ɛː EI=ɛi EN=ɛ̃ EU=ø O=o OE=œ ON=ɔ̃ UE=y UI=œy YH=ʏ
    CX=ç DX=ɾ DZ=dz JY=ʝ LY=ʎ NY=ɲ RR=r RU=ʁ TS=ts VW=ʋ WY=ɥ X=x"""
)
PHONE_SETS = {
    language: ("SIL", *sorted(names.split()))
    for language, names in {
        "en": "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH",
        "de": """A AL AO AR AW AX AY E EH EHL EU IH IY O OE OY UE UH UW YH
            B CH CX D F G HH K L M N NG P RU S SH T TS V X Y Z ZH""",
        "es": "A E IY O UW B CH D DX F G JY K L M N NY P RR S SH T TH W X Y",
        "fr": "A AN AO AX E EH EN EU IY O OE ON UE UW B D F G K L M N NG NY P RU S SH T V W WY Y Z ZH",
        "it": "A AO E EH IY O UW B CH D DZ F G JH K L LY M N NY P RR S SH T TS V W Y Z",
        "nl": "AA AL AO AW AX E EH EI EU IH IY O UE UI UW YH B D F G HH K L M N NG P RR S SH T V VW X Y Z ZH",
    }.items()
}
VOWELS = frozenset(name for name, sound in IPA.items() if sound[0] in "aɑæɐeɛəɝiɪoɔøœuʊʌyʏ")

# What stands for a sound that a language lacks: the first choice all of whose phones it has. "+" joins phones.
_NEAREST = _pairs(
    """a=AA aː=A/AA ɑ=A ɑː=AL/AA/A ɒ=AO/O æ=EH/A ʌ=A/YH ɐ=A/AX/AH ə=AH/E ɘ=AX/AH/E ɜ=ER/OE/AX/E e=EY ɛ=E ɛː=EH/E ɪ=IY
    ɨ=IH/IY ᵻ=IH/IY o=OW ɔ=O ʊ=UW ʉ=UW y=UW ʏ=UE/UH/UW ø=ER/E œ=EU/ER/E ɵ=YH/AX/O/AH
    ɝ=OE+AR/OE+RU/YH+RR/EH+RR/E+DX ɚ=ER/AR/OE+RU/AX+RR/E+DX/E+RR
    aɪ=A+Y/AL+Y aʊ=A+W eɪ=E oʊ=O əʊ=OW/O ɔɪ=AO+Y/O+Y i̯=Y ɪ̯=Y u̯=W/UW ʊ̯=W/UW y̯=WY/UE/Y
    ɑ̃=A+NG/AA+N/A+N ã=AN/A+NG/AA+N/A+N ɛ̃=EH+NG/EH+N/E+N ẽ=EN/EH+N/E+N œ̃=EN/OE+NG/EH+N/E+N ɔ̃=AO+NG/AO+N/O+N
    õ=ON/AO+NG/AO+N/O+N n̩=AX+N/AH+N/N ŋ̩=AX+N/AH+N/N m̩=AX+M/AH+M/M ɱ̩=AX+N/AH+N/N l̩=AX+L/AH+L/L
    g=G ɣ=G β=B ð=D θ=T v=B z=S ʒ=JH/JY dʒ=JY ç=SH x=K χ=X/K h= ɦ=HH/ ʔ= ŋ=N ɱ=M ɲ=N+Y ɫ=L ʎ=JY/L+Y ʝ=Y
    ɟʝ=JY/Y w=VW/V ʋ=V/B ɥ=W/VW/V ɹ=RU/DX/RR r=RU/R ɾ=RU/RR/R ʁ=DX/RR/R ʀ=RU/RR/R"""
)
_NEAREST_IN = {
    "en": _pairs("ɜːɹ=ER ɜːr=ER ɜɹ=ER ɜr=ER ɛə=EH ɪə=IH ɾ=T"),
    "de": _pairs("aɪ̯=AY aʊ̯=AW ɔɪ̯=OY ɔʏ=OY ɔʏ̯=OY ɔø=OY ɔy=OY aɛ̯=AY aɔ̯=AW ai̯=AY au̯=AW ɜ=AR θ=S"),
    "es": _pairs("h=X jj=JY"),
    "fr": _pairs("æ=A ʌ=OE θ=S ð=Z x=RU"),
    "nl": _pairs(
        "ɣ=X ç=X a=AL ɛi̯=EI ɛɪ=EI ɛɪ̯=EI œy̯=UI œʏ=UI ɑu=AW ɑu̯=AW ʌu=AW ʌu̯=AW ʌʊ=AW ɔu=AW ɔu̯=AW au̯=AW u̯=VW œ=YH"
    ),
}
_SILENT_MARKS = re.compile("[ˈˌ'ˑ.‿ʰʲ/()\\[\\]\u200d\u0300-\u0302\u0304-\u0326\u0328\u032a-\u032e\u0330-\u036f-]")
_LONG, _SPARE_MARKS = "ː", "ː\u0303\u0329\u032f"


def language_of(phones: Sequence[str]) -> str | None:
    """The language that has just these phones."""
    return next((language for language, own in PHONE_SETS.items() if own == tuple(phones)), None)


def is_ipa(text: str) -> bool:
    """Phones' names are plain letters, so IPA that has only those must stand between slashes or brackets."""
    return not text.isascii() or text.lstrip().startswith(("/", "["))


def phrase_from_ipa(text: str, language: str) -> str:
    """Phones' names, with "|" between words. Spaces part the words, unless they stand between all the sounds."""
    words = [from_ipa(word, language) for word in text.replace("|", " ").split()]
    if all(len(word) <= 1 for word in words):
        words = [from_ipa("".join(word.split()), language) for word in text.split("|")]
    return " | ".join(" ".join(word) for word in words if word)


def to_ipa(names: Sequence[str]) -> str:
    """Phones as IPA, with a space for each "|". A name that is not ours stays as it is."""
    return "".join(" " if name == "|" else IPA.get(name, name) for name in names)


def from_ipa(text: str, language: str) -> list[str]:
    """The language's nearest phones to one word's IPA. Stress and fine detail are dropped."""
    sounds, pattern = _sounds(language)
    names: list[str] = []
    for symbol in pattern.findall(_SILENT_MARKS.sub("", unicodedata.normalize("NFD", text.replace(":", _LONG)))):
        if symbol in sounds:
            names += sounds[symbol]
        elif symbol not in _SPARE_MARKS:
            raise VocabularyError(f"{symbol!r} is no sound of IPA that this language has anything like")
        elif symbol == _LONG and language == "it" and names and names[-1] not in VOWELS:
            names.append(names[-1])
    return names


@functools.cache
def _sounds(language: str) -> tuple[dict[str, list[str]], re.Pattern[str]]:
    phones = PHONE_SETS[language]
    sounds = {}
    for symbol, choices in (_NEAREST | _NEAREST_IN.get(language, {})).items():
        options = [choice.split("+") if choice else [] for choice in choices.split("/")]
        if usable := [names for names in options if set(names) <= set(phones)]:
            sounds[symbol] = usable[0]
    sounds |= {IPA[name]: [name] for name in phones[1:]}
    sounds = {unicodedata.normalize("NFD", symbol): names for symbol, names in sounds.items()}
    return sounds, re.compile("|".join([*sorted(sounds, key=len, reverse=True), r"\S"]))
