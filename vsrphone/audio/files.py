"""Audio files and pipes, read block by block, with a plain reason for whatever cannot be read."""

import contextlib
import io
import itertools
import os
from collections.abc import Generator, Iterator
from typing import Self, cast

import numpy as np
import soxr

from vsrphone.audio import formats
from vsrphone.audio.decoder import CutOffError, Gap, Piece, Sound, decode
from vsrphone.audio.formats import MAX_RATE, MIN_RATE
from vsrphone.audio.parts import ByteStream
from vsrphone.errors import AudioError

STANDARD_INPUT = "-"
MAX_CHANNELS = 64
_BLOCK_SAMPLES = 1 << 15
_PIPE_BLOCK_SAMPLES = 1 << 10
_GAPS_NAMED = 3
_LONGEST_GAP_S = 600  # a damaged time stamp could otherwise ask for years of silence


def _standard_input() -> io.BufferedReader:
    return open(0, "rb", closefd=False)


class AudioFile:
    """An open audio file, or for "-" standard input. Every failure is an `AudioError` that names it.

    `gaps` grows as it is read: the start and end, in seconds, of each damaged stretch that silence stands in for.
    """

    def __init__(self, path: str | os.PathLike[str], stream: ByteStream | None = None) -> None:
        """`stream` is the file's content, where the caller has opened it already."""
        self.name = "standard input" if path == STANDARD_INPUT else os.fspath(path)
        self._piped = path == STANDARD_INPUT or not os.path.isfile(path)
        self.gaps: list[tuple[float, float]] = []
        self.read_to_end = False
        self._count = 0
        with contextlib.ExitStack() as opened, self._naming_faults():
            if os.path.isdir(self.name) and path != STANDARD_INPUT:
                raise AudioError("is a folder, not an audio file")
            if not stream:
                file = _standard_input() if path == STANDARD_INPUT else open(path, "rb")  # noqa: SIM115
                stream = ByteStream(opened.enter_context(file))
            self._pieces = opened.enter_context(contextlib.closing(self._decode(stream)))
            first = cast(Sound, next(self._pieces))
            self.sample_rate, self.channels = first.rate, first.samples.shape[1]
            self._opened = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._opened.close()

    def blocks(self, block_samples: int | None = None) -> Iterator[np.ndarray]:
        """Yield float32 blocks of shape (n, channels). A faulty file yields all that it has before it raises."""
        size = block_samples or (_PIPE_BLOCK_SAMPLES if self._piped else _BLOCK_SAMPLES)
        waiting: list[np.ndarray] = []
        count, cut_off = 0, False
        with self._naming_faults():
            try:
                for samples in self._in_first_format():
                    waiting.append(samples)
                    count += len(samples)
                    if count >= size:
                        joined = np.concatenate(waiting)
                        yield from joined[: count - count % size].reshape(-1, size, self.channels)
                        waiting, count = [joined[count - count % size :]], count % size
            except CutOffError:
                cut_off = True
            if count:
                yield np.concatenate(waiting)
            self.read_to_end = not cut_off
            faults = [self._describe_gaps()] if self.gaps else []
            if cut_off:
                faults.append(f"the file is cut off or damaged after {self._count / self.sample_rate:.2f} s")
            if faults:
                raise AudioError("; ".join(faults))

    @contextlib.contextmanager
    def _naming_faults(self) -> Iterator[None]:
        try:
            yield
        except AudioError as error:
            raise AudioError(f"{self.name}: {error}") from None
        except UnicodeEncodeError:
            raise AudioError(f"{self.name}: this system's encoding cannot spell the name") from None
        except OSError as error:
            raise AudioError(f"{self.name}: {error.strerror or error}") from None

    def _decode(self, stream: ByteStream) -> Generator[Piece, None, None]:
        """The decoder's pieces, after an empty `Sound` that gives the format of the first real one."""
        head = stream.peek(formats.SIGNATURE_BYTES)
        with contextlib.closing(decode(stream)) as pieces:
            lost: list[Gap] = []
            try:
                for piece in pieces:
                    if isinstance(piece, Gap):
                        lost = [Gap(piece.seconds + sum(gap.seconds for gap in lost))]
                    elif len(piece.samples):
                        break
                else:
                    raise CutOffError if lost or not head else AudioError("the file holds no audio")
            except CutOffError:
                raise AudioError(formats.why_unreadable(head, self._piped)) from None
            yield _checked(Sound(piece.samples[:0], piece.rate))
            yield from lost
            yield piece
            yield from pieces

    def _in_first_format(self) -> Iterator[np.ndarray]:
        """The samples at the rate and channels of the start, with silence for each gap."""
        for form, pieces in itertools.groupby(self._pieces, _form):
            if form is None:
                yield from self._silence(sum(gap.seconds for gap in cast(Iterator[Gap], pieces)))
                continue
            for samples in self._converted(cast(Iterator[Sound], pieces), *form):
                self._count += len(samples)
                yield samples

    def _converted(self, sounds: Iterator[Sound], rate: int, channels: int) -> Iterator[np.ndarray]:
        resampler = None
        for sound in sounds:
            samples = _checked(sound).samples
            if channels != self.channels:
                samples = samples.mean(axis=1, keepdims=True).repeat(self.channels, axis=1)
            if rate != self.sample_rate:
                resampler = resampler or soxr.ResampleStream(rate, self.sample_rate, self.channels)
                samples = resampler.resample_chunk(np.ascontiguousarray(samples))
            yield samples
        if resampler:
            yield resampler.resample_chunk(np.zeros((0, self.channels), np.float32), last=True)

    def _silence(self, seconds: float) -> Iterator[np.ndarray]:
        count = round(seconds * self.sample_rate) if seconds <= _LONGEST_GAP_S else 0
        self.gaps.append((self._count / self.sample_rate, (self._count + count) / self.sample_rate))
        self._count += count
        for start in range(0, count, _BLOCK_SAMPLES):
            yield np.zeros((min(_BLOCK_SAMPLES, count - start), self.channels), np.float32)

    def _describe_gaps(self) -> str:
        places = [
            f"from {start:.2f} to {end:.2f} s" if end > start else f"at {start:.2f} s (later times may be too early)"
            for start, end in self.gaps[:_GAPS_NAMED]
        ]
        more = f" and in {len(self.gaps) - _GAPS_NAMED} more places" if len(self.gaps) > _GAPS_NAMED else ""
        return f"damaged or missing audio was skipped {', '.join(places)}{more}"


def _form(piece: Piece) -> tuple[int, int] | None:
    return (piece.rate, piece.samples.shape[1]) if isinstance(piece, Sound) else None


def _checked(sound: Sound) -> Sound:
    if not MIN_RATE <= sound.rate <= MAX_RATE:
        raise AudioError(f"its rate of {sound.rate} Hz is outside {MIN_RATE} to {MAX_RATE} Hz")
    if sound.samples.shape[1] > MAX_CHANNELS:
        raise AudioError(f"it has {sound.samples.shape[1]} channels, and the limit is {MAX_CHANNELS}")
    return sound


def read_audio(path: str | os.PathLike[str]) -> tuple[np.ndarray, int]:
    """A whole file as float32 of shape (n, channels), and its sample rate."""
    with AudioFile(path) as file:
        return np.concatenate(list(file.blocks())), file.sample_rate


class RawStream:
    """Signed 16-bit little-endian PCM from a pipe, handed on as soon as it arrives."""

    def __init__(self, stream: io.BufferedIOBase | ByteStream, sample_rate: int, channels: int, name: str) -> None:
        self.name, self.sample_rate, self.channels = name, sample_rate, channels
        self._stream = stream

    def close(self) -> None:
        """The pipe stays its owner's."""

    def blocks(self) -> Iterator[np.ndarray]:
        """Yield int16 blocks of shape (n, channels)."""
        width, rest, empty = 2 * self.channels, b"", True
        while data := self._stream.read1(_BLOCK_SAMPLES):
            data, empty = rest + data, False
            whole = len(data) - len(data) % width
            rest = data[whole:]
            yield np.frombuffer(data[:whole], "<i2").reshape(-1, self.channels)
        if empty:
            raise AudioError(f"{self.name}: no audio arrived")
        if rest:
            raise AudioError(f"{self.name}: the audio is cut off in the middle of a sample")


def open_raw_standard_input(sample_rate: int, channels: int) -> RawStream | AudioFile:
    """Standard input as raw PCM, unless it has a header after all, which then knows better."""
    stream = ByteStream(_standard_input())
    if formats.has_header(stream.peek(formats.SIGNATURE_BYTES)):
        return AudioFile(STANDARD_INPUT, stream)
    return RawStream(stream, sample_rate, channels, "standard input")
