"""The languages that the phone speaks, by their ISO 639-1 codes."""

from vsrphone.errors import VocabularyError

ENGLISH = "en"
NAMES = {"en": "English", "de": "German", "es": "Spanish", "fr": "French", "it": "Italian", "nl": "Dutch"}
OWN_NAMES = {"en": "English", "de": "Deutsch", "es": "Español", "fr": "Français", "it": "Italiano", "nl": "Nederlands"}


def language_code(tag: str) -> str:
    """The code of a tag such as "de", "DE" or "de-AT"."""
    code = tag.strip().lower().replace("_", "-").partition("-")[0]
    if code not in NAMES:
        raise VocabularyError(f"{tag[:20]!r} is none of the languages {', '.join(NAMES)}")
    return code
