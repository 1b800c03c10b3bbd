"""The limits on what a user's files may hold, which the manual states."""

MAX_ENTRIES = 250_000
MAX_LINES = 4 * MAX_ENTRIES  # of a file
MAX_PHRASE_CHARACTERS = 200
MAX_PHRASE_PHONES = 250
MAX_VARIANTS = 16
MAX_SCREENS = 200
