"""Write each language's commonest words: `python -m vsrphone.language.make_common_words`. It needs `wordfreq`."""

import textwrap
from itertools import islice

from wordfreq import iter_wordlist

from vsrphone.language.codes import NAMES
from vsrphone.language.language import COMMON_WORDS, language_for
from vsrphone.language.tables import FOLDER

_COUNT = 5000
_NOTICE = """\
# The commonest first. From Robyn Speer's wordfreq, which counts subtitles (OpenSubtitles, SUBTLEX by Marc Brysbaert
# and others), Wikipedia, books, news and the web. CC BY-SA 4.0. Made by vsrphone/language/make_common_words.py.
"""
_WORDS_OF_ONE_LETTER = {"en": "ai", "es": "aeouy", "fr": "aày", "it": "aeèio", "nl": "u"}


def common_words(code: str) -> list[str]:
    """Those that the dictionary has and that are said as they are written."""
    language = language_for(code)
    # wordfreq folds "ß" to "ss".
    listed = {word.casefold(): word for word, _ in language.pronouncer.dictionary.items() if "ß" in word}
    words = (word if language.pronouncer.lookup(word) else listed.get(word, "") for word in iter_wordlist(code))
    said = (
        word
        for word in words
        if word.replace("'", "").isalpha()
        and word not in language.spelling.abbreviations
        and set(word) - set("bcdfghjklmnpqrstvwxz")
        and (len(word) > 1 or word in _WORDS_OF_ONE_LETTER.get(code, ""))
    )
    return list(islice(said, _COUNT))


if __name__ == "__main__":
    for each in NAMES:
        text = _NOTICE + textwrap.fill(" ".join(common_words(each)), 120) + "\n"
        (FOLDER / each / COMMON_WORDS).write_text(text, encoding="utf-8")
