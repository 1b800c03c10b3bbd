"""PortAudio: loading it, listing its inputs, and opening its streams. No other module imports sounddevice.

PortAudio is not thread-safe, reads its device list only when it starts, and frees open streams when it stops. So all
calls share one lock, and the list is read again only while no stream is open. Any call can block for as
long as the audio server does, so make it on a thread that nobody waits for.
"""

import atexit
import contextlib
import sys
import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from vsrphone.errors import AudioError

UNRESPONSIVE = "the microphone or the audio server does not answer"
CLOSE_WAIT_S = 0.25  # how long quitting lets a device take to close
# ALSA's plug-ins claim 32 channels or more, whatever is behind them.
_MOST_REAL_CHANNELS = 16
_lock = threading.RLock()
_open_streams: dict[Any, Callable[[], bool] | None] = {}  # an output's tells whether it is idle


@dataclass(frozen=True)
class Device:
    """An input. Keep its `name` to find it again: `index` changes whenever the list is read."""

    name: str
    sample_rate: int
    channels: int
    default: bool
    index: int


def _portaudio() -> Any:
    try:
        import sounddevice
    except OSError:
        raise AudioError("PortAudio is not installed (Debian: apt-get install libportaudio2)") from None
    except Exception as error:  # the import starts PortAudio, and its error class cannot be named before that
        raise AudioError(f"PortAudio cannot start: {error}") from None
    if handler := getattr(sounddevice, "_exit_handler", None):
        atexit.unregister(handler)
    return sounddevice


@atexit.register
def _close_forgotten_streams() -> None:
    """In place of sounddevice's own handler, which would enter PortAudio beside a call that hangs, and hang too."""
    if _lock.acquire(timeout=CLOSE_WAIT_S):
        for stream in list(_open_streams):  # or they would call back into an interpreter that has ended
            close_stream(stream)


def input_devices() -> tuple[Device, ...]:
    """The inputs, each once. Raises `AudioError` without PortAudio."""
    with _lock:
        portaudio = _portaudio()
        try:
            found = [entry for entry in portaudio.query_devices() if entry["max_input_channels"] > 0]
            default = portaudio.default.device["input"]
        except portaudio.PortAudioError as error:
            raise AudioError(f"the audio devices cannot be listed: {error.args[0]}") from None
    if sys.platform == "win32":
        # Windows offers each device through up to four host APIs. The default one, MME, takes any rate and thread.
        host = min((entry["hostapi"] for entry in found), default=0)
        found = [entry for entry in found if entry["hostapi"] == host]
    devices, seen = [], Counter[str]()
    for entry in found:
        seen[entry["name"]] += 1
        name = entry["name"] + (f" ({seen[entry['name']]})" if seen[entry["name"]] > 1 else "")
        channels = entry["max_input_channels"] if entry["max_input_channels"] <= _MOST_REAL_CHANNELS else 2
        rate = round(entry["default_samplerate"])
        devices.append(Device(name, rate, channels, entry["index"] == default, entry["index"]))
    return tuple(devices)


def find_device(wanted: str | int | None, devices: tuple[Device, ...]) -> Device:
    """The input with this name, number or part of a name; for None, the system's default."""
    if not devices:
        raise AudioError("no microphone was found")
    if wanted is None:
        return max(devices, key=lambda device: device.default)
    text = str(wanted)
    matches = [device for device in devices if text in (device.name, str(device.index))]
    if not matches and not text.isdigit():
        matches = [device for device in devices if text.casefold() in device.name.casefold()]
    if len(matches) == 1:
        return matches[0]
    names = ", ".join(f'"{device.name}"' for device in matches or devices)
    raise AudioError(f'"{text}" matches {"several microphones" if matches else "none of the microphones"}: {names}')


def rescan(urgent: bool = False) -> None:
    """Let PortAudio see devices that came or went. It closes the outputs, whose owners open them again.

    Does nothing while an input is open, or, unless it is `urgent`, while an output sounds.
    """
    with _lock:
        if not all(is_idle and (urgent or is_idle()) for is_idle in _open_streams.values()):
            return
        for stream in list(_open_streams):
            close_stream(stream)
        portaudio = _portaudio()
        # sounddevice has no public call for this; its maintainer points to these two.
        with contextlib.suppress(portaudio.PortAudioError):
            portaudio._terminate()
        try:
            portaudio._initialize()
        except portaudio.PortAudioError as error:
            raise AudioError(f"PortAudio cannot start: {error.args[0]}") from None


def open_stream(kind: str, name: str, is_idle: Callable[[], bool] | None = None, **options: Any) -> Any:
    """Start a sounddevice "InputStream" or "OutputStream". Give it back to `close_stream`."""
    with _lock:
        portaudio, stream = _portaudio(), None
        try:
            stream = getattr(portaudio, kind)(dtype="float32", **options)
            stream.start()
        except portaudio.PortAudioError as error:
            if stream is not None:
                stream.close()
            raise AudioError(f'"{name}" cannot be opened: {error.args[0]}') from None
        _open_streams[stream] = is_idle
        return stream


def close_stream(stream: Any) -> None:
    """Close at once, ignoring the errors of a device that has gone."""
    with _lock:
        if stream in _open_streams:
            stream.close(ignore_errors=True)
            del _open_streams[stream]
