"""Samples from FFmpeg, through PyAV, and where some are missing."""

import contextlib
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from vsrphone.audio import formats
from vsrphone.audio.parts import ByteStream, Part
from vsrphone.errors import AudioError

# A recorder's clock wanders. Beyond the first limit silence is put in, and beyond the second audio is missing.
_JITTER_S, _MISSING_S = 0.04, 0.2
_EXACT = ("flac", "wav", "w64", "au", "mp3")  # their times are counts of samples
_UNTIMED = ("aac", "mp3")
_MP3_TRAILER_S = 1.0  # what padding or an unknown tag may come to, at the file's bit rate
_CODEC_OPTIONS = {
    "flac": {"err_detect": "crccheck+explode"},
    "alac": {"flags2": "+skip_manual"},  # its last frame would be trimmed twice
}


class Sound(NamedTuple):
    """float32 of shape (n, channels). Joined files may change their rate and channels on the way."""

    samples: np.ndarray
    rate: int


class Gap(NamedTuple):
    """Audio that is damaged or missing; 0 seconds where its length is unknown."""

    seconds: float


Piece = Sound | Gap


class CutOffError(Exception):
    """The input promised more, or the rest of it cannot be decoded."""


def _sound(frame: Any) -> Sound:
    array = frame.to_ndarray()
    samples = array.T if frame.format.is_planar else array.reshape(frame.samples, -1)
    if samples.dtype.kind == "f":
        with np.errstate(over="ignore", invalid="ignore"):
            return Sound(samples.astype(np.float32, copy=False), frame.sample_rate)
    scaled = np.multiply(samples, 2.0 ** (1 - 8 * samples.itemsize), dtype=np.float32)
    return Sound(scaled - 1 if samples.dtype.kind == "u" else scaled, frame.sample_rate)


def _frames(container: Any, track: Any) -> Iterator[Any]:
    """The track's frames, and for each fault a `Gap`, as long as the bad bytes last at the mean bit rate."""
    import av

    packets, size, seconds = container.demux(track), 0, 0.0
    while True:
        frames = None
        with av.logging.Capture() as logs:
            if (packet := next(packets, None)) is not None:
                with contextlib.suppress(av.FFmpegError):
                    frames = packet.decode()
        skipped = [Gap(0)] * _passed_over_damage(container, logs)
        if packet is None:
            yield from skipped
            return
        if frames is None:
            yield Gap(packet.size * seconds / max(size, 1))
        else:
            size, seconds = size + packet.size, seconds + sum(frame.samples / frame.sample_rate for frame in frames)
            # In Ogg, the first packet after a lost page still has the old time.
            yield from frames + skipped if container.format.name == "ogg" else skipped + frames


def _passed_over_damage(container: Any, logs: list[tuple[int, str, str]]) -> bool:
    """A demuxer tells of it only in its log. Those that share their codec's name leave damage to the codec."""
    return any(name == container.format.name and name not in ("flac", *_UNTIMED) for _, name, _ in logs)


def _stated_end_s(container: Any, track: Any, part: Part) -> float:
    """The time at which the file says that the track ends, or 0."""
    if part.demuxer in ("wav", "aiff"):  # `Part` counts their bytes
        return 0
    if part.demuxer == "mp3":
        return (part.mp3_length()[0] - 1) * track.frame_size / track.sample_rate  # the count may include the header
    if part.demuxer == "ogg":
        return float(part.ogg_granule() * track.time_base) if len(container.streams) == 1 else 0
    if formats.is_placeholder(length := track.duration or 0):
        return 0
    if length or len(container.streams) > 1:
        return float(((track.start_time or 0) + length) * track.time_base)
    return (container.duration or 0) / 1e6


def _unpadded(sound: Sound, start_s: float, part: Part) -> Sound:
    """An MP3 frame without what the encoder added at the end, which would delay every file that is joined on."""
    frames, padding = part.mp3_length()
    left = frames * len(sound.samples) - round(start_s * sound.rate)
    return sound if left <= 0 else Sound(sound.samples[: max(0, left - padding)], sound.rate)


def _pieces(container: Any, part: Part, begins_damaged: bool) -> Iterator[Piece]:
    if not container.streams.audio:
        raise AudioError("the file has no sound track")
    track = container.streams.best("audio") or container.streams.audio[0]
    if not (codec := track.codec_context) or codec.name.startswith("g726"):  # writers differ on its bit order
        raise CutOffError
    codec.options = dict(_CODEC_OPTIONS.get(codec.name, {}))
    jitter_s, missing_s = (0.001, 0.001) if part.demuxer in _EXACT else (_JITTER_S, _MISSING_S)
    clock_s = 0.0 if begins_damaged else float((track.start_time or 0) * track.time_base)
    lost_s, told = 0.0 if begins_damaged else None, False
    for frame in _frames(container, track):
        if isinstance(frame, Gap):
            lost_s = (lost_s or 0) + frame.seconds
            continue
        sound, frame_s = _sound(frame), frame.samples / frame.sample_rate
        late_s = 0.0 if frame.time is None else max(0.0, frame.time - clock_s)
        if lost_s is not None or late_s > missing_s:
            reckoned_s = round((lost_s or 0) / frame_s) * frame_s
            yield Gap(reckoned_s if part.demuxer in _UNTIMED else late_s)
            told = True
        elif late_s > jitter_s:
            yield Sound(np.zeros((round(late_s * sound.rate), sound.samples.shape[1]), np.float32), sound.rate)
        else:
            late_s = 0
        yield _unpadded(sound, clock_s + late_s, part) if part.demuxer == "mp3" else sound
        lost_s, clock_s = None, clock_s + late_s + frame_s
    ends_damaged = lost_s is not None and not (part.demuxer == "mp3" and lost_s < _MP3_TRAILER_S)
    too_short = clock_s < _stated_end_s(container, track, part) - missing_s
    if ends_damaged or (too_short and not (told and part.demuxer in _UNTIMED)):
        raise CutOffError


def _read(part: Part) -> Iterator[Piece]:
    import av  # late, since a microphone does without

    av.logging.set_level(av.logging.ERROR)
    av.logging.set_skip_repeated(False)
    options = {"analyzeduration": "1", **part.opening}  # or FFmpeg holds a live pipe back for seconds
    if not (demuxer := options.pop("format", None)):
        options |= {"format_whitelist": formats.GUESSED, "formatprobesize": "65536"}
    try:
        with part.opened() as source:
            with av.logging.Capture() as logs:
                container = av.open(source, "r", demuxer, container_options=options, metadata_errors="replace")
            with container:
                part.demuxer = part.demuxer or container.format.name
                yield from _pieces(container, part, part.demuxer == "ogg" and _passed_over_damage(container, logs))
    except av.FFmpegError:
        raise CutOffError from None


def decode(stream: ByteStream) -> Generator[Piece, None, None]:
    """One file, or several that were joined. The content decides the format, not the file's name."""
    stream.skip_tags()
    while stream.peek(1):
        part = Part(stream)
        try:
            yield from _read(part)
        except CutOffError:
            part.cut_off = True
        another_follows = part.finish()
        if part.cut_off and not another_follows:
            raise CutOffError
        if part.cut_off:
            yield Gap(0)
