"""What the window remembers between runs, as versioned JSON in the user's own folder."""

import json
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray

from vsrphone.paths import config_folder
from vsrphone.storage import write_atomically

VERSION = 1


@dataclass
class Preferences:
    theme: str = "system"
    scale: float = 1.0
    microphone_mode: str = "open"
    device: str = ""  # by name, as numbers change from run to run; empty for the system's default
    loudspeaker: bool = True
    music: str = ""  # a folder; empty for the sample tracks
    view: str = "Overview"
    language: str = "en"  # of the phone, as last chosen in the menu
    recent: list[str] = field(default_factory=list)  # files, the last opened first
    # Qt's own saved states, in Base64.
    geometry: str = ""
    splitter: str = ""
    docks: dict[str, str] = field(default_factory=dict)  # for each view
    panels: dict[str, Any] = field(default_factory=dict)


def pack(state: QByteArray) -> str:
    return bytes(state.toBase64().data()).decode()


def unpack(text: object) -> QByteArray:
    return QByteArray.fromBase64(str(text).encode(errors="replace"))


def _path() -> Path:
    return config_folder() / "window.json"


def _stored() -> dict[str, Any]:
    try:
        stored = json.loads(_path().read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return stored if isinstance(stored, dict) else {}


def load_preferences() -> Preferences:
    """The stored preferences. None is worth a message, so whatever is missing or damaged takes its default."""
    preferences, stored = Preferences(), _stored()
    if stored.get("version") == VERSION:
        for each in fields(Preferences):
            if type(stored.get(each.name)) is type(getattr(preferences, each.name)):
                setattr(preferences, each.name, stored[each.name])
    return preferences


def save_preferences(preferences: Preferences) -> None:
    """Store the preferences, unless those of a newer release are there. Raises `OSError`."""
    version = _stored().get("version")
    if not (isinstance(version, int) and version > VERSION):
        write_atomically(_path(), json.dumps({"version": VERSION, **asdict(preferences)}, indent=1).encode())
