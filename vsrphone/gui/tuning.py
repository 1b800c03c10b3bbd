"""The model and the sensitivity. A design keeps them, so that what was tested is what is exported."""

import os
from collections.abc import Callable
from dataclasses import replace

from vsrphone.acoustic.model import DEFAULT_MODEL, shipped_models
from vsrphone.design.design import Plan
from vsrphone.gui.editor.document import Document
from vsrphone.gui.panels.instruments import Instruments
from vsrphone.gui.warm_up import usual_model
from vsrphone.language.models import language_of_shipped
from vsrphone.settings import Settings


class Tuning:
    """`given` is the command line's model, which holds until another is chosen. `loaded` is the one in use."""

    def __init__(
        self,
        document: Document,
        instruments: Instruments,
        given: str | None,
        loaded: str | None,
        load_model: Callable[[str | None], object],
    ) -> None:
        self._document, self._switches, self._load_model = document, instruments.switches, load_model
        self._given, self.model = given, loaded
        self._sensitivity = self._switches.settings.sensitivity
        self._loose = Plan()  # what was chosen for a word list or the phone, which keep neither
        document.tuned = self._tuned
        document.changed.connect(self.follow)
        instruments.model_chosen.connect(self._choose_model)
        instruments.settings_changed.connect(self._choose_sensitivity)

    def follow(self) -> None:
        plan = self._document.plan
        self._use_model(self._given or plan.model or self._loose.model or None)
        self._sensitivity = (self._loose if plan.sensitivity is None else plan).settings().sensitivity
        self._switches.change(sensitivity=self._sensitivity)

    def _use_model(self, model: str | None) -> None:
        if model != self.model:
            self.model = model
            self._load_model(model)

    def _choose_model(self, model: str) -> None:
        self._given = None
        self._use_model(model)
        self._keep(f"The design's model is now {model}", replace(self._loose, model=model))

    def _choose_sensitivity(self, settings: Settings) -> None:
        if (sensitivity := settings.sensitivity) != self._sensitivity:
            self._sensitivity = sensitivity
            self._keep(
                f"The design's sensitivity is now {sensitivity:g}", replace(self._loose, sensitivity=sensitivity)
            )

    def _keep(self, summary: str, loose: Plan) -> None:
        if self._document.keeps_tuning:
            self._document.retune(summary)
        else:
            self._loose = loose

    def _tuned(self, plan: Plan) -> Plan:
        model = self.model or usual_model(plan.language)
        if model not in shipped_models():
            model = model if model == plan.model else os.path.abspath(model)
        elif language_of_shipped(model) != plan.language:
            model = DEFAULT_MODEL
        return replace(plan, model=model, sensitivity=self._sensitivity)
