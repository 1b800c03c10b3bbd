"""The switches panel: a control and a sentence for each field of `Settings`, the model, and what a replay changed."""

import dataclasses
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QGridLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSpinBox,
    QWidget,
)

from vsrphone.acoustic.model import DEFAULT_MODEL, shipped_models
from vsrphone.errors import VsrError
from vsrphone.gui.panels.comparison import Comparison
from vsrphone.gui.panels.hardware_bar import HardwareBar
from vsrphone.gui.panels.panel import Panel, Table, explain
from vsrphone.gui.panels.timeline import Timeline
from vsrphone.gui.theme import plain_label, set_role
from vsrphone.language.codes import ENGLISH
from vsrphone.language.models import models_of
from vsrphone.profiling.model_cost import METHOD, ModelCost
from vsrphone.settings import Settings

_LARGEST = 2**31 - 1
# Only for the order. A field that is not named here comes last, under "Other".
_GROUPS = {
    "Search": "beam max_active pacing adaptive_beam lexicon frame_dropping noise_reduction",
    "Emission": "emission early_abort selection clusters selected_percent selection_margin frame_step "
    "masked_features accelerator",
    "Result": "sensitivity reject nbest stable_ms pause_ms unfinished_ms",
    "Grammars and dictation": "cross_word language_weight phone_look_ahead opcp",
}


def title_of(name: str) -> str:
    """Of a setting."""
    special = {"nbest": "N-best", "opcp": "OPCP"}
    return special.get(name) or name.replace("_ms", ", ms").replace("_", " ").capitalize()


def _grouped_fields() -> dict[str, list[dataclasses.Field]]:
    left = {field.name: field for field in dataclasses.fields(Settings)}
    groups = {title: [left.pop(name) for name in names.split() if name in left] for title, names in _GROUPS.items()}
    return {title: fields for title, fields in (groups | {"Other": list(left.values())}).items() if fields}


def _control(field: dataclasses.Field) -> tuple[QWidget, Any]:
    """A widget whose user property is the setting's value, and the signal that says it has changed."""
    if isinstance(field.default, bool):
        check = QCheckBox()
        return check, check.toggled
    if "choices" in field.metadata:
        combo = QComboBox()
        combo.addItems([str(choice) for choice in field.metadata["choices"]])
        return combo, combo.currentIndexChanged
    if isinstance(field.default, str):
        line = QLineEdit()
        return line, line.editingFinished
    box = (
        QDoubleSpinBox(singleStep=0.05 if field.default < 1 else 0.5)
        if isinstance(field.default, float)
        else QSpinBox()
    )
    box.setRange(*field.metadata.get("range", (-_LARGEST, _LARGEST)))
    if isinstance(box, QSpinBox):
        box.setStepType(QAbstractSpinBox.StepType.AdaptiveDecimalStepType)
    box.setKeyboardTracking(False)
    return box, box.valueChanged


def _value_property(control: QWidget) -> str:
    return str(control.metaObject().userProperty().name())


class SwitchesPanel(Panel):
    settings_changed = Signal(object)
    model_chosen = Signal(str)
    refused = Signal(str)

    def __init__(self, timeline: Timeline, hardware_bar: HardwareBar) -> None:
        super().__init__("Switches", timeline)
        self.settings = Settings()
        self.controls: dict[str, QWidget] = {}
        self.titles: dict[str, QLabel] = {}
        self.sentences: dict[str, QLabel] = {}
        self._hardware_bar = hardware_bar
        self._model_name = ""
        self._measured: set[str] = set()
        self.model, self.defaults, self.replay = QComboBox(), QPushButton("Defaults"), QPushButton("Replay")
        explain(self.model, "Model", "The acoustic model, with its size and its mean clock rate on an ARM920T")
        explain(self.defaults, "Defaults", "Put every switch back")
        explain(self.replay, "Replay", "Recognise the last utterance again, with these switches")
        for name in models_of(ENGLISH):
            self.model.addItem(f"Model: {name}", name)
        self.model.setMinimumWidth(90)
        self.model.activated.connect(lambda: self._choose_model(self.model.currentData()))
        self.defaults.clicked.connect(lambda: self._change(Settings()))
        self.replay.setProperty("role", "primary")
        self.knobs = [self.model, self.defaults, self.replay]
        self.comparison = Comparison()
        self.comparison.hide()
        top = QGridLayout()
        top.setContentsMargins(8, 1, 8, 3)
        top.setSpacing(3)
        top.addWidget(self.model, 0, 0, 1, 2)
        top.addWidget(self.defaults, 1, 0)
        top.addWidget(self.replay, 1, 1)
        self.column.addLayout(top)
        self.column.addWidget(self.comparison)
        self.scroller = QScrollArea(widgetResizable=True)
        self.scroller.setFrameShape(QFrame.Shape.NoFrame)
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.scroller.setMinimumHeight(30)
        self.scroller.setWidget(self._sheet())
        self.column.addWidget(self.scroller, 1)
        self.setMinimumHeight(100)
        self.show_settings(self.settings)

    def _sheet(self) -> QWidget:
        sheet = QWidget()
        sheet.setBackgroundRole(self.palette().ColorRole.Base)
        grid = QGridLayout(sheet)
        grid.setContentsMargins(10, 4, 8, 4)
        grid.setVerticalSpacing(0)
        grid.setColumnStretch(0, 1)
        for title, fields in _grouped_fields().items():
            heading = plain_label(title.upper(), "small")
            heading.setContentsMargins(0, 2, 0, 3)
            grid.addWidget(heading, grid.rowCount(), 0, 1, 2)
            for field in fields:
                self._add_switch(grid, field)
        grid.setRowStretch(grid.rowCount(), 1)
        return sheet

    def _add_switch(self, grid: QGridLayout, field: dataclasses.Field) -> None:
        name, text, row = field.name, field.metadata["help"], grid.rowCount()
        control, changed = _control(field)
        control.setAccessibleName(title_of(name))
        control.setAccessibleDescription(text)
        control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        control.installEventFilter(self)
        if not isinstance(control, QCheckBox):
            control.setMinimumWidth(104)
        changed.connect(partial(self._edited, name))
        sentence = plain_label(f"{text[0].upper()}{text[1:]}.", "small")
        sentence.setWordWrap(True)
        sentence.setContentsMargins(0, 1, 0, 7)
        self.controls[name], self.titles[name], self.sentences[name] = control, plain_label(), sentence
        grid.addWidget(self.titles[name], row, 0)
        grid.addWidget(control, row, 1, Qt.AlignmentFlag.AlignRight)
        grid.addWidget(sentence, row + 1, 0, 1, 2)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The wheel scrolls the list, and does not turn whichever control passes under the pointer."""
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False

    def show_model(self, name: str) -> None:
        """Each language's own model takes the place of the standard one."""
        is_standard = name in shipped_models() and name.partition("-")[0] == DEFAULT_MODEL
        self.model.setItemText(self.model.findData(DEFAULT_MODEL), f"Model: {name if is_standard else DEFAULT_MODEL}")
        self._model_name = name = DEFAULT_MODEL if is_standard else name
        if self.model.findData(name) < 0:
            self.model.addItem(f"Model: {name}", name)
        self.model.setCurrentIndex(self.model.findData(name))

    def unmeasured_model(self) -> str | None:
        """The name of one in the choice whose cost has not been asked for yet. Each is given once."""
        names = [self._model_name, *(self.model.itemData(index) for index in range(self.model.count()))]
        if name := next((name for name in names if name and name not in self._measured), None):
            self._measured.add(name)
        return name

    def show_cost(self, name: str, cost: ModelCost) -> None:
        if (index := self.model.findData(name)) >= 0:
            self.model.setItemText(index, f"Model: {name} ({cost})")
            sizes = f"{cost.flash_kb:.0f} KB of flash with the code, {cost.ram_kb:.0f} KB of RAM, {cost.mhz:.1f} MHz"
            self.model.setItemData(index, f"{sizes}.\nMeasured for {METHOD}.", Qt.ItemDataRole.ToolTipRole)
            self.model.view().setMinimumWidth(self.model.view().sizeHintForColumn(0) + 12)

    def show_settings(self, settings: Settings) -> None:
        self.settings = settings
        for field in dataclasses.fields(settings):
            control, value = self.controls[field.name], getattr(settings, field.name)
            control.blockSignals(True)
            control.setProperty(_value_property(control), str(value) if isinstance(control, QComboBox) else value)
            control.blockSignals(False)
            changed = value != field.default
            self.titles[field.name].setText(title_of(field.name) + " •" * changed)
            set_role(self.titles[field.name], "warn" if changed else "")
        self.defaults.setEnabled(settings != Settings())

    def change(self, **values: Any) -> None:
        """As if the user had set these switches."""
        self._change(dataclasses.replace(self.settings, **values))

    def _choose_model(self, name: str) -> None:
        if name != self._model_name:
            self.model_chosen.emit(name)

    def _edited(self, name: str, *_: object) -> None:
        control = self.controls[name]
        value = type(getattr(Settings(), name))(control.property(_value_property(control)))
        try:
            self.change(**{name: value})
        except VsrError as error:
            self.show_settings(self.settings)
            self.refused.emit(str(error))

    def _change(self, settings: Settings) -> None:
        if settings != self.settings:
            self.show_settings(settings)
            self.settings_changed.emit(settings)

    def draw(self) -> None:
        baseline = self.timeline.baseline
        self.comparison.setVisible(baseline is not None)
        if baseline:
            self.comparison.compare(baseline, self.timeline.trace, self._hardware_bar.hardware)

    def table(self) -> Table:
        timeline = self.timeline
        setups = [timeline.baseline.searches[0].setup, timeline.setup] if timeline.baseline else [timeline.setup]
        yield "name", *(("before", "now") if timeline.baseline else ("value",))
        yield "model", *(setup.model_name for setup in setups if setup)
        for field in dataclasses.fields(Settings):
            yield field.name, *(getattr(setup.settings, field.name) for setup in setups if setup)
        if timeline.baseline:
            yield from (row[:3] for row in self.comparison.rows)
