"""Changing the language. The open vocabulary has one, and the model follows it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from vsrphone.gui.editor.files import Files
from vsrphone.gui.notices import Notices
from vsrphone.gui.preferences import Preferences
from vsrphone.language.codes import ENGLISH, NAMES


class LanguageSwitch:
    """`load_model` is called whenever the vocabulary's language has changed."""

    def __init__(
        self, files: Files, notices: Notices, preferences: Preferences, load_model: Callable[[], object]
    ) -> None:
        self._files, document = files, files.document
        self._document, self._notices, self._preferences = document, notices, preferences
        self._load_model, self._language = load_model, document.language
        self._once_open: Callable[[], object] | None = None
        document.changed.connect(self._follow)
        document.opened.connect(self._opened)

    def choose(self, language: str) -> None:
        """A list has no language of its own, and is read again. A design has, so the phone takes its place."""
        document = self._document
        if language == document.language:
            return
        if document.name and not document.entries:
            self._convert(language)
        elif document.original and not document.is_edited_copy and not document.states_language:
            self._files.open(document.original, language=language)
        else:
            self._preferences.language = language
            if document.name:
                self._once_open = self._offer_conversion(language)
            self._files.open(None, language=language)

    def _offer_conversion(self, language: str) -> Callable[[], object]:
        document = self._document
        name, path = document.name, document.store.path
        reopen = partial(self._files.open, *((document.original, path) if document.original else (path,)))

        def convert() -> None:
            self._once_open = partial(self._convert, language)
            reopen()

        text = f"{name} is in {NAMES[document.language]}, and is closed. This is the phone in {NAMES[language]}."
        remedy = f"Make that design {NAMES[language]}", convert
        return partial(self._notices.post, "language", text, [remedy], problem=False)

    def _convert(self, language: str) -> None:
        self._document.rearrange(
            f"Changed the language to {NAMES[language]}",
            lambda entries, plan: (entries, replace(plan, language=language, model="")),
        )

    def _opened(self) -> None:
        due, self._once_open = self._once_open, None
        if due:
            due()

    def _follow(self) -> None:
        if (language := self._document.language) != self._language:
            self._language = language
            text = f"Listening for {NAMES[language]}. Dictation and the instruments stay in English."
            self._notices.post("language", "" if language == ENGLISH else text, problem=False)
            self._load_model()
