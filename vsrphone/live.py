"""Live recognition: the background thread from a microphone, or a file played in real time, to a recogniser."""

import contextlib
import dataclasses
import enum
import logging
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Generator
from functools import partial
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from vsrphone.audio.capture_thread import CaptureState, CaptureThread
from vsrphone.audio.convert import RATE, Converter
from vsrphone.audio.devices import UNRESPONSIVE, Device
from vsrphone.audio.echo import EchoCanceller
from vsrphone.audio.gate import Edge, Gate
from vsrphone.audio.level import Level
from vsrphone.audio.microphone import Microphone
from vsrphone.audio.sources import Playback
from vsrphone.errors import AudioError, VsrError

_LOG = logging.getLogger(__name__)
_POLL_S = 0.01
_BLOCKS_PER_TURN = 10  # so that a backlog does not keep commands waiting
_STOP_WAIT_S = 5.0
_WAKE_S = 0.2  # on Windows, Ctrl+C does not interrupt a wait
# Without permission, macOS delivers zeros and Windows refuses to open the device.
_PERMISSION_ADVICE = {
    "darwin": " This program needs permission in System Settings > Privacy & Security > Microphone.",
    "win32": " Desktop apps need permission in Settings > Privacy > Microphone.",
}.get(sys.platform, "")


class _Timed(Protocol):
    def shifted(self, seconds: float) -> Self: ...


Heard = TypeVar("Heard", bound=_Timed)  # a recogniser's results, or a session's events


class StreamingRecognizer(Protocol[Heard]):
    """What a `Listener` drives, with int16 samples at 8 kHz."""

    def feed(self, samples: np.ndarray, /) -> list[Heard]: ...
    def finish(self) -> list[Heard]: ...
    def reset(self) -> None: ...


class State(enum.StrEnum):
    STOPPED = enum.auto()
    LISTENING = enum.auto()
    PLAYING = enum.auto()
    SILENT = enum.auto()  # still listening, to a device that gives nothing but zeros
    NO_DEVICE = enum.auto()  # the listener keeps trying, and can play files meanwhile
    FAILED = enum.auto()  # the thread has ended with an error; see `Listener.restart`


@dataclasses.dataclass(frozen=True)
class Status:
    """The state, a sentence about it for the user, and the name of the open device."""

    state: State
    message: str
    device: str = ""
    unresponsive: bool = False  # with NO_DEVICE: the device may be there, but a call to it has not returned


class _GateSwitch:
    """An attribute of the listener that its gate holds."""

    def __set_name__(self, _owner: type, name: str) -> None:
        self._name = name

    def __get__(self, listener: "Listener", _owner: type) -> bool:
        return getattr(listener._gate, self._name)

    def __set__(self, listener: "Listener", value: bool) -> None:
        setattr(listener._gate, self._name, value)


class Listener(Generic[Heard]):
    """Any thread may call the methods; none waits for a device. The callbacks run on the listener's thread.

    A result's times count from the start of the played file, or of the microphone's samples.
    """

    muted = _GateSwitch()
    push_to_talk = _GateSwitch()
    talking = _GateSwitch()

    def __init__(
        self,
        recognizer: StreamingRecognizer[Heard] | None,
        on_result: Callable[[Heard], object],
        on_status: Callable[[Status], object] | None = None,
    ) -> None:
        self.status = Status(State.STOPPED, "Not listening.")
        self.captured_s = 0.0
        self._recognizer, self._on_result, self._on_status = recognizer, on_result, on_status
        self._capture = CaptureThread(on_block=self._wake)
        self._reported = self._capture.state
        self._heard_from: Microphone | None = None
        self.echo, self._gate = EchoCanceller(), Gate()  # tell `echo` what a loudspeaker plays
        self._playback: Playback | None = None
        self._on_played: Callable[[str], object] | None = None
        self._commands: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None
        self._stopping = threading.Event()
        self._use_microphone, self._overflows = True, 0
        self._fed_s = 0.0  # since the recogniser was last fresh

    @property
    def level(self) -> Level:
        return (self._playback or self._capture).level

    @property
    def overflows(self) -> int:
        """How often audio was lost, over all devices so far."""
        return self._capture.overflows

    @property
    def devices(self) -> tuple[Device, ...]:
        return self._capture.state.devices

    def start(self, device: str | int | None = None, microphone: bool = True) -> None:
        """Listen to a device, given by name, number or part of a name; without `microphone`, only play files."""
        self.stop()
        self._use_microphone, self._stopping = microphone, threading.Event()
        # A daemon, because a kernel that is being compiled cannot be interrupted.
        self._thread = threading.Thread(target=self._run, args=(device, self._stopping), name="listener", daemon=True)
        self._thread.start()

    def restart(self) -> None:
        """Listen again, to the same device, after a failure or a stop."""
        self.start(self._capture.wanted, self._use_microphone)

    def stop(self) -> bool:
        """Close the device and end the thread. An utterance under way is dropped. False if the device hangs."""
        self._stopping.set()
        if self._thread and self._thread is not threading.current_thread():
            self._thread.join(_STOP_WAIT_S)
        return not self._capture.running

    def set_recognizer(self, recognizer: StreamingRecognizer[Heard] | None) -> None:
        """Close the present recogniser's utterance and go on with another. With None, only the level is measured."""
        self._commands.put(lambda: self._swap(recognizer))

    def switch_device(self, device: str | int | None) -> None:
        """Change the input. If it cannot be opened, the present one goes on and the status says why."""
        self._commands.put(lambda: self._change_input(partial(self._capture.switch, device)))

    def rescan(self) -> None:
        """Look for devices that were plugged in since the start, then report the status."""
        self._commands.put(lambda: self._change_input(self._capture.rescan))

    def play(self, path: str | os.PathLike[str], on_done: Callable[[str], object] | None = None) -> None:
        """Hear a file in place of the microphone. Unless it is cut short, `on_done` gets the problem with it, or ""."""
        self._commands.put(lambda: self._begin_playback(path, on_done))

    def stop_playing(self) -> None:
        self._commands.put(self._abandon_playback)

    def deafen(self, duration_s: float) -> None:
        """Ignore the microphone while a sound that starts now is playing, and until its echo has died."""
        self._gate.deafen(time.monotonic(), duration_s)

    def _run(self, device: str | int | None, stopping: threading.Event) -> None:
        last = Status(State.STOPPED, "Not listening.")
        try:
            self._discard()
            self._reported = self._capture.state
            self._capture.start()
            if self._use_microphone:
                self._capture.switch(device)
            while not stopping.is_set():
                self._turn()
        except Exception as error:
            cause = str(error)
            if not isinstance(error, VsrError):
                _LOG.debug("The listener failed", exc_info=True)
                cause = f"{type(error).__name__}: {error}"
            last = Status(State.FAILED, f"Listening stopped after an error: {cause}")
        self._close_playback()
        self._capture.stop()
        self._publish(last)

    def _wake(self) -> None:
        if self._commands.empty():
            self._commands.put(lambda: None)

    def _turn(self) -> None:
        try:
            command = self._commands.get(timeout=_POLL_S)
        except queue.Empty:
            pass
        else:
            command()
        capture, reported = self._capture.state, self._reported
        answered = (capture.devices, capture.requests_done) != (reported.devices, reported.requests_done)
        if (status := self._present_status(capture)) != self.status or answered:
            if status.state is State.NO_DEVICE:
                self._discard()
            self._reported = capture
            self._publish(status)
        self._hear_microphone()
        self._hear_file()

    def _hear_microphone(self) -> None:
        for block in self._capture.blocks():
            if self.overflows != self._overflows:
                self._overflows = self.overflows
                self.echo.note_loss()
            samples = self.echo.feed(block.samples, block.captured_s)
            self.captured_s += len(samples) / RATE
            if self._playback:
                continue
            if block.microphone is not self._heard_from:
                self._heard_from = block.microphone
                self._discard()  # the noise and channel estimates were another microphone's
            admitted, edge = self._gate.admit(samples, block.captured_s)
            self._feed(admitted)
            if edge is Edge.FINISH:
                self._finish()
            elif edge is Edge.DISCARD:
                self._discard()

    def _hear_file(self) -> None:
        problem = ""
        for _ in range(_BLOCKS_PER_TURN):
            try:
                samples = self._playback.read() if self._playback else None
            except AudioError as error:
                problem = str(error)
                break
            if samples is None:
                break
            self._feed(samples)
        if self._playback and (problem or self._playback.ended):
            self._finish()
            self._close_playback()
            self.deafen(0)  # the owner may have played the file aloud as well
            if self._on_played:
                self._on_played(problem)

    def _begin_playback(self, path: str | os.PathLike[str], on_done: Callable[[str], object] | None) -> None:
        self._close_playback()
        self._discard()
        try:
            self._playback, self._on_played = Playback(path), on_done
        except AudioError as error:
            if on_done:
                on_done(str(error))

    def _abandon_playback(self) -> None:
        if self._playback:
            self._close_playback()
            self._discard()

    def _close_playback(self) -> None:
        if self._playback:
            self._playback.close()
            self._playback = None

    def _change_input(self, change: Callable[[], None]) -> None:
        self._use_microphone = True
        change()

    def _swap(self, recognizer: StreamingRecognizer[Heard] | None) -> None:
        if recognizer is not self._recognizer:
            self._finish()
            self._recognizer = recognizer

    def _feed(self, samples: np.ndarray) -> None:
        if self._recognizer and len(samples):
            self._fed_s += len(samples) / RATE
            self._deliver(self._recognizer.feed(samples))

    def _finish(self) -> None:
        if self._recognizer and self._fed_s:
            self._deliver(self._recognizer.finish())
        self._fed_s = 0.0

    def _discard(self) -> None:
        if self._recognizer and self._fed_s:
            self._recognizer.reset()
        self._fed_s = 0.0

    def _deliver(self, results: list[Heard]) -> None:
        # The recogniser's clock stands still while the gate is shut, and starts again when it is finished.
        shift_s = (self._playback.played_s if self._playback else self.captured_s) - self._fed_s
        for result in results:
            self._on_result(result.shifted(shift_s))

    def _present_status(self, capture: CaptureState) -> Status:
        microphone, problem = capture.microphone, capture.problem
        name = microphone.device.name if microphone else ""
        if self._playback:
            return Status(State.PLAYING, f"Playing {os.path.basename(self._playback.name)}.", name)
        if self._capture.unresponsive:
            return Status(State.NO_DEVICE, f"Not listening: {UNRESPONSIVE}. Waiting for it.", unresponsive=True)
        if not self._use_microphone or not (microphone or problem):  # the latter while the device is being opened
            return Status(State.STOPPED, "Not listening.")
        if not microphone:
            return Status(State.NO_DEVICE, f"Not listening: {problem}. Waiting for a microphone.{_PERMISSION_ADVICE}")
        if problem:
            return Status(State.LISTENING, f'Still listening to "{name}": {problem}.', name)
        if self._capture.level.silent:
            advice = f"Check that it is not muted, or choose another device.{_PERMISSION_ADVICE}"
            return Status(State.SILENT, f'"{name}" gives only silence. {advice}', name)
        return Status(State.LISTENING, f'Listening to "{name}".', name)

    def _publish(self, status: Status) -> None:
        self.status = status
        if self._on_status:
            self._on_status(status)


def listen(
    recognizer: StreamingRecognizer[Heard],
    device: str | int | None = None,
    play: os.PathLike[str] | None = None,
    tell: Callable[[str], object] = _LOG.info,
    on_hang: Callable[[], object] = lambda: None,
) -> Generator[Heard, None, None]:
    """What is heard from a microphone, without end, or from the file `play` in real time.

    `tell` gets what becomes of the device. `on_hang` is called if that cannot be closed after Ctrl+C.
    """
    # A first start compiles the kernels, which must not happen while someone speaks.
    recognizer.feed(Converter(48000).feed(np.random.default_rng(0).normal(0, 0.1, (48000, 2))))
    recognizer.finish()
    events: queue.SimpleQueue[Heard | Status | str] = queue.SimpleQueue()
    listener, overflows = Listener(recognizer, events.put, events.put), 0
    listener.start(device, microphone=not play)
    if play:
        listener.play(play, events.put)
    try:
        while True:
            with contextlib.suppress(queue.Empty):
                match events.get(timeout=_WAKE_S):
                    case Status(State.FAILED, message):
                        raise VsrError(message)
                    case Status(_, message):
                        tell(message)
                    case str(problem) if problem:
                        raise AudioError(problem)
                    case str():
                        return
                    case heard:
                        yield heard  # type: ignore[misc]
            if listener.overflows > overflows:
                overflows = listener.overflows
                tell(f"Audio was lost (overflows so far: {overflows}).")
    except KeyboardInterrupt:
        if not listener.stop():
            on_hang()
        raise
    finally:
        listener.stop()
