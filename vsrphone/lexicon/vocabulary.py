"""What the recogniser listens for, as the user wrote it, and the limits on it."""

from dataclasses import dataclass

from vsrphone.languages import ENGLISH

MAX_ENTRIES = 250_000
MAX_LINES = 4 * MAX_ENTRIES  # of a file
MAX_PHRASE_CHARACTERS = 200
MAX_PHRASE_PHONES = 250
MAX_VARIANTS = 16
CONTACT_ACTIONS = ("contact", "sample contact")
KINDS = LIST, PHONE, PRODUCT = ("list", "phone", "product")
FIRST_SCREEN = "start"  # of a new product
MAX_SCREENS = 200
# Entries with these actions shape a sentence: the wake phrase, words such as "please", and talk that is to be rejected.
FRAME_ACTIONS = WAKE, BEFORE, AFTER, DECOY = ("wake", "before command", "after command", "decoy")
NO_COMMANDS = BEFORE, AFTER, DECOY  # nobody says these to make something happen


@dataclass(frozen=True, slots=True)
class Entry:
    """A word, a phrase or a pattern.

    `pronunciations` are the user's own, such as "K AO L | HH OW M" with `|` between words. With none, the text is
    looked up. `action` and `screen` say what the phone does and where; `numbers` are a contact's phone numbers, and
    `labels` their kinds ("mobile", "home", "work" or ""), in the same order, or empty when none is known.
    `leads_to` is the screen that is shown next. An `addressed` entry is heard only after the wake phrase, or with
    push-to-talk.
    """

    text: str
    pronunciations: tuple[str, ...] = ()
    action: str = ""
    screen: str = ""
    numbers: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    leads_to: str = ""
    addressed: bool = False

    def __hash__(self) -> int:
        return hash((self.text, self.action, self.screen))  # few fields: an edit looks every entry up in several caches


@dataclass(frozen=True, slots=True)
class Skipped:
    """Something that could not be used, and why. `line` counts from 1, and is None if it came from no file."""

    line: int | None
    text: str
    reason: str


@dataclass(frozen=True)
class Plan:
    """What a vocabulary is for, its language, and its designer's own screens. A product starts on the first.

    A `PHONE` has the phone's screens and actions. A `LIST` has them too, but is heard whole on every screen.
    A `PRODUCT` has only its own.
    """

    kind: str = LIST
    screens: tuple[str, ...] = ()
    language: str = ENGLISH


@dataclass(frozen=True)
class Vocabulary:
    entries: tuple[Entry, ...]
    skipped: tuple[Skipped, ...] = ()
    source: str = ""
    plan: Plan = Plan()
