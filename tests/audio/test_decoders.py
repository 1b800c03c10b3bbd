"""Audio from streaming writers, pipes and phones; joined and damaged files."""

import contextlib
import io
import itertools
import os
import struct
import threading

import av
import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.audio.test_files import CODINGS, encode
from vsrphone.audio.files import AudioFile
from vsrphone.audio.parts import ByteStream
from vsrphone.errors import AudioError

RATE = 16000
TIME_S = np.arange(6 * RATE) / RATE
# A sweep, so that each moment can be found again.
SWEEP = 0.3 * np.sin(2 * np.pi * (300 * TIME_S + 200 * TIME_S**2)) + np.random.default_rng(0).normal(0, 0.02, 6 * RATE)
MP3 = ("MP3", "MPEG_LAYER_III")
LIST = b"LIST" + struct.pack("<I", 400) + b"INFO" + 396 * b"x"


class Unseekable(io.BytesIO):
    def seekable(self):
        return False


def record(container, codec, rate=RATE, streaming=False, **options):
    """The sweep as FFmpeg writes it to a file or, `streaming`, to a pipe."""
    buffer = Unseekable() if streaming else io.BytesIO()
    with av.open(buffer, "w", container, container_options=options) as file:
        track = file.add_stream(codec, rate, layout="mono")
        frame = av.AudioFrame.from_ndarray(SWEEP[None].astype(np.float32), "flt", "mono")
        frame.sample_rate, frame.pts = RATE, 0
        file.mux([*track.encode(frame), *track.encode(None)])
    return buffer.getvalue()


def id3(body):
    return b"ID3\4\0\0" + bytes(len(body) >> shift & 127 for shift in (21, 14, 7, 0)) + body


def pages(data):
    return [b"OggS" + page for page in data.split(b"OggS")[1:]]


def stating(data, size):
    start = data.index(b"data") + 4
    return data[:4] + struct.pack("<I", start - 4 + size) + data[8:start] + struct.pack("<I", size) + data[start + 4 :]


@pytest.fixture(params=["file", "pipe"])
def read(request, tmp_path):
    """`read(data)` gives the first channel at `RATE`, and the fault's message or ""."""
    if request.param == "pipe" and not hasattr(os, "mkfifo"):
        pytest.skip("needs named pipes")
    numbers = itertools.count()

    def write(path, data):
        with contextlib.suppress(BrokenPipeError):
            path.write_bytes(data)

    def read(data):
        path, blocks, fault = tmp_path / f"sound {next(numbers)}", [], ""
        if request.param == "pipe":
            os.mkfifo(path)
            threading.Thread(target=write, args=(path, data), daemon=True).start()
        else:
            write(path, data)
        with AudioFile(path) as file:
            try:
                blocks.extend(file.blocks())
            except AudioError as error:
                fault = str(error)
        samples = np.concatenate(blocks)[:, 0]
        return samples if file.sample_rate == RATE else soxr.resample(samples, file.sample_rate, RATE), fault

    return read


def lateness_s(samples, start_s=0):
    """How late the sweep's last second comes, in a copy of it that should begin at `start_s`."""
    first = round((start_s + 4.5) * RATE)
    match = np.correlate(samples[first : first + round(1.4 * RATE)], SWEEP[5 * RATE : 5 * RATE + 2000])
    assert match.max() > 50, "the end of the sweep is missing"
    return match.argmax() / RATE - 0.5


@pytest.mark.parametrize("coding", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ALAW", "ULAW"])
def test_wav_samples_are_libsndfiles(read, coding):
    data = encode("WAV", coding, np.column_stack([SWEEP, -SWEEP]))
    samples, fault = read(data)
    assert np.array_equal(samples, soundfile.read(io.BytesIO(data), dtype="float32")[0][:, 0]) and not fault


@pytest.mark.parametrize("coding", ["PCM_16", "PCM_24", "ALAW", "IMA_ADPCM"])
@pytest.mark.parametrize("stated", [0, 2048, 4097, 2_000_000_000])
def test_a_wav_is_read_to_its_end_whatever_its_writer_guessed(read, coding, stated):
    data = encode("WAV", coding, SWEEP)
    (samples, fault), (whole, _) = read(stating(data, stated)), read(data)
    assert not fault and abs(len(samples) - len(whole)) <= (1024 if coding == "IMA_ADPCM" else 0)
    np.testing.assert_allclose(samples[: len(SWEEP)], whole[: len(SWEEP)], atol=0.01)


@pytest.mark.parametrize(
    ("kind", "stated"),
    [
        ("AIFF", {4: 4142, 22: 2048, 42: 4104}),
        ("AU", {8: 4096}),
        ("FLAC", {22: 4096}),
        ("FLAC", {22: 80_000}),
        ("FLAC", {22: 1 << 30}),
    ],
)
def test_other_formats_are_read_to_their_end_too_whatever_their_writer_guessed(read, kind, stated):
    data = bytearray(encode(kind, "PCM_16", SWEEP))
    for place, size in stated.items():
        data[place : place + 4] = size.to_bytes(4)
    samples, fault = read(bytes(data))
    assert not fault
    np.testing.assert_allclose(samples, SWEEP, atol=1e-4)


@pytest.mark.parametrize("trailer", [LIST, LIST + id3(bytes(999)), id3(999 * b"x"), b"\r\n--boundary--\r\n"], ids=len)
@pytest.mark.parametrize("padding", [b"", b"\0"])
def test_metadata_after_a_wav_is_not_heard(read, padding, trailer):
    samples, fault = read(encode("WAV", "PCM_U8", SWEEP[:1001])[:1045] + padding + trailer)
    assert (len(samples), fault) == (1001, "")


@pytest.mark.parametrize(
    "make",
    [
        *(lambda coding=coding: encode(*coding, SWEEP) for coding in CODINGS),
        lambda: record("ipod", "alac"),
        lambda: record("caf", "alac"),
        lambda: id3(2 * encode(*MP3, SWEEP[:3000])) + encode(*MP3, SWEEP) + b"TAG" + bytes(125),
        lambda: record("wav", "pcm_s16le", streaming=True),
        lambda: record("webm", "libopus", 48000, streaming=True),
    ],
)
def test_joined_files_are_all_read(read, make):
    samples, fault = read(3 * make())
    assert not fault and len(samples) / RATE == pytest.approx(18, abs=0.03)
    assert lateness_s(samples, 12) == pytest.approx(0, abs=0.03)


@pytest.mark.parametrize("coding", [("WAV", "PCM_16"), ("FLAC", "PCM_16"), ("OGG", "VORBIS"), MP3])
def test_a_joined_file_may_have_another_rate_and_channels(read, coding):
    other = np.outer(soxr.resample(SWEEP, RATE, 44100), [1, 1])
    samples, fault = read(encode(*coding, SWEEP) + encode(*coding, other, 44100))
    assert not fault and lateness_s(samples, 6) == pytest.approx(0, abs=0.002)


@pytest.mark.parametrize("lead", [0, 50, -9000])
def test_a_variable_rate_mp3_without_its_length_is_read_to_its_end(read, lead):
    # The loud start has a high bit rate, from which libsndfile guesses too short a file.
    noise = np.random.default_rng(0).uniform(-0.9, 0.9, RATE)
    data = encode(*MP3, np.concatenate([noise, np.zeros(3 * RATE), SWEEP]))
    data = data[data.index(data[:2], 4) :]
    samples, fault = read(data[lead:] if lead >= 0 else bytes(-lead) + data)
    assert not fault and lateness_s(samples, 4) == pytest.approx(0.05, abs=0.03)


@pytest.mark.parametrize(
    ("container", "codec", "options"),
    [
        ("ipod", "aac", {}),
        ("ipod", "alac", {}),
        ("mp4", "aac", {"streaming": True, "movflags": "frag_keyframe+empty_moov", "frag_duration": "500000"}),
        ("3gp", "aac", {}),
        ("adts", "aac", {}),
        ("webm", "libopus", {"rate": 48000}),
        ("webm", "libopus", {"rate": 48000, "streaming": True, "live": "1"}),
        ("caf", "alac", {}),
        ("ogg", "flac", {}),
        ("mp3", "libmp3lame", {"streaming": True}),
        ("wav", "libmp3lame", {}),
        ("wav", "pcm_s16le", {"streaming": True, "rf64": "always"}),
        ("flac", "flac", {"streaming": True}),
        ("aiff", "pcm_s16be", {"streaming": True}),
        ("au", "pcm_s16be", {"streaming": True}),
    ],
)
def test_what_phones_browsers_and_streaming_writers_record(read, container, codec, options):
    samples, fault = read(record(container, codec, **options))
    assert not fault and len(samples) / RATE == pytest.approx(6, abs=0.15)
    assert lateness_s(samples) == pytest.approx(0, abs=0.08)  # the encoder's delay, where the file does not state it


@pytest.mark.parametrize("coding", ["VORBIS", "OPUS"])
@pytest.mark.parametrize("harm", ["flipped", "shortened", "missing"])
def test_a_damaged_ogg_page_is_reported_and_later_times_are_right(read, coding, harm):
    parts = pages(encode("OGG", coding, SWEEP))
    granule_rate = 48000 if coding == "OPUS" else RATE
    start_s, end_s = (struct.unpack_from("<q", page, 6)[0] / granule_rate for page in parts[2:4])
    page = parts[3]
    parts[3] = {"flipped": page[:-9] + bytes([page[-9] ^ 1]) + page[-8:], "shortened": page[:99], "missing": b""}[harm]
    samples, fault = read(b"".join(parts))
    words = fault.split("skipped from ")[1].split()
    assert [float(words[0]), float(words[2])] == pytest.approx([start_s, end_s], abs=0.05)
    assert len(samples) == pytest.approx(len(SWEEP), abs=2) and lateness_s(samples) == pytest.approx(0, abs=0.001)


@pytest.mark.parametrize("coding", ["VORBIS", "OPUS"])
def test_an_ogg_stream_that_was_joined_late_or_never_closed_is_no_fault(read, coding):
    parts = pages(encode("OGG", coding, SWEEP))
    for kept in (parts[:-1], parts[:2] + parts[3:]):
        samples, fault = read(b"".join(kept))
        assert not fault and 3 * RATE < len(samples) < len(SWEEP)


@pytest.mark.parametrize(
    ("make", "within_s"),
    [
        (lambda: encode("FLAC", "PCM_16", SWEEP), 0.001),
        (lambda: record("mp3", "libmp3lame"), 0.001),
        (lambda: record("ipod", "aac"), 0.001),
        (lambda: record("webm", "libopus", 48000, cluster_time_limit="500"), 0.01),
        (lambda: record("adts", "aac"), 0.15),
    ],
)
def test_damage_in_the_middle_is_reported_and_the_rest_is_read(read, make, within_s):
    data = make()
    middle = len(data) // 2
    samples, fault = read(data[:middle] + bytes(700) + data[middle + 700 :])
    assert "skipped from" in fault and lateness_s(samples) == pytest.approx(0, abs=within_s)


@pytest.mark.parametrize("coding", ["VORBIS", "OPUS"])
@pytest.mark.parametrize("place", [2, -2, -1])
def test_damage_to_the_first_or_last_pages_of_an_ogg_file_is_reported(read, coding, place):
    parts = pages(encode("OGG", coding, SWEEP))
    parts[place] = parts[place][:-9] + bytes(9)
    assert "damaged" in read(b"".join(parts))[1]


def test_the_last_frame_of_a_caf_file_is_whole(read):
    np.testing.assert_allclose(read(encode("CAF", "ALAC_16", SWEEP))[0], SWEEP, atol=1e-4)


@pytest.mark.parametrize("lead", [id3(b"title") + bytes(999), bytes(99), b"ICY 200 OK\r\n\r\n"], ids=len)
def test_an_mp3_is_read_whatever_comes_before_its_first_frame(read, lead):
    samples, fault = read(lead + encode(*MP3, SWEEP))
    assert not fault and lateness_s(samples) == pytest.approx(0, abs=0.11)


@pytest.mark.parametrize("coding", ["PCM_16", "PCM_24", "FLOAT", "ULAW"])
def test_a_piped_wav_is_handed_on_as_it_arrives(coding):
    class Dripping(Unseekable):
        def read1(self, size):
            return super().read1(100)

    pipe = Dripping(data := encode("WAV", coding, SWEEP))
    with AudioFile("-", ByteStream(pipe)) as file:
        next(file.blocks())
        assert 6 * pipe.tell() / len(data) < 0.3


def test_a_big_endian_wav_is_read_as_such(read):
    soundfile.write(buffer := io.BytesIO(), SWEEP, RATE, format="WAV", endian="BIG")
    np.testing.assert_allclose(read(buffer.getvalue())[0], SWEEP, atol=1e-4)


def test_a_coding_that_would_come_out_as_noise_is_refused(read):
    with pytest.raises(AudioError, match="coding that cannot be read"):
        read(encode("WAV", "G721_32", SWEEP))


def test_a_playlist_is_not_followed(read, tmp_path):
    (tmp_path / "other.wav").write_bytes(encode("WAV", "PCM_16", SWEEP))
    with pytest.raises(AudioError, match="raw PCM"):
        read(b"ffconcat version 1.0\nfile other.wav\n")


def test_a_cut_off_webm_file_is_named(read):
    data = record("webm", "libopus", 48000)
    samples, fault = read(data[: len(data) // 2])
    assert "cut off" in fault and len(samples) > 2 * RATE


def test_a_video_without_sound_is_named(read):
    buffer = io.BytesIO()
    with av.open(buffer, "w", "mp4") as file:
        track = file.add_stream("mpeg4", 10, width=16, height=16)
        file.mux([*track.encode(av.VideoFrame(16, 16, "yuv420p")), *track.encode(None)])
    with pytest.raises(AudioError, match="no sound track"):
        read(buffer.getvalue())


@pytest.fixture(scope="module")
def specimens():
    made = [record("ipod", "aac"), record("webm", "libopus", 48000), record("adts", "aac")]
    return made + [2 * encode(*coding, SWEEP[:8000]) for coding in CODINGS]


@settings(max_examples=150)
@given(st.data())
def test_any_damage_gives_samples_or_an_audio_error(tmp_path, specimens, data):
    content = bytearray(specimens[data.draw(st.integers(0, len(specimens) - 1))])
    for _ in range(3):
        place = data.draw(st.integers(0, 600) | st.integers(0, len(content)))
        content[place : place + data.draw(st.integers(0, 40))] = data.draw(st.binary(max_size=8))
    (tmp_path / "sound").write_bytes(content)
    with contextlib.suppress(AudioError), AudioFile(tmp_path / "sound") as file:
        shapes = {(block.dtype.name, block.shape[1]) for block in file.blocks()}
        assert shapes == {("float32", file.channels)}
