import contextlib
import io

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from vsrphone.audio.files import AudioFile, RawStream, read_audio
from vsrphone.errors import AudioError

SOUND = 0.3 * np.sin(np.arange(48000) * 0.1) + np.random.default_rng(0).normal(0, 0.03, 48000)
CODINGS = [
    ("WAV", "PCM_16"),
    ("WAV", "FLOAT"),
    ("WAV", "ULAW"),
    ("WAVEX", "PCM_24"),
    ("RF64", "PCM_16"),
    ("AIFF", "PCM_16"),
    ("FLAC", "PCM_16"),
    ("OGG", "VORBIS"),
    ("OGG", "OPUS"),
    ("MP3", "MPEG_LAYER_III"),
]


def encode(kind, coding, samples=SOUND, rate=16000):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, rate, coding, format=kind)
    return buffer.getvalue()


@pytest.fixture
def save(tmp_path):
    def save(data, name="é sound"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return save


@pytest.mark.parametrize(("kind", "coding"), CODINGS)
def test_small_blocks_give_what_one_read_gives(save, kind, coding):
    path = save(encode(kind, coding))
    with AudioFile(path) as file:
        samples = np.concatenate(list(file.blocks(320)))
    if coding == "OPUS":  # it is decoded at 48 kHz, whatever the rate that went in
        np.testing.assert_allclose(soxr.resample(samples[:, 0], file.sample_rate, 16000), SOUND, atol=0.15)
    else:
        assert file.sample_rate == 16000
        np.testing.assert_allclose(samples[:, 0], soundfile.read(path)[0], atol=1e-5)


@pytest.mark.parametrize(
    ("kind", "coding", "channels"),
    [("WAV", "PCM_16", 8), ("WAV", "FLOAT", 64), ("FLAC", "PCM_24", 8), ("OGG", "VORBIS", 8), ("OGG", "OPUS", 8)],
)
def test_many_channels_are_all_read(save, kind, coding, channels):
    """PyAV before 18.1.1 crashed the process on eight planes or more."""
    sound = np.zeros((len(SOUND), channels))
    sound[:, 0] = SOUND
    samples, _ = read_audio(save(encode(kind, coding, sound, 48000 if coding == "OPUS" else 16000)))
    assert samples.shape == sound.shape and np.corrcoef(samples[:, 0], sound[:, 0])[0, 1] > 0.95


@pytest.mark.parametrize(("kind", "coding"), CODINGS)
@pytest.mark.parametrize("share", [0.002, 0.3, 0.7, 0.998])
def test_a_cut_off_file_is_named(request, save, kind, coding, share):
    data = encode(kind, coding)
    if (kind, share) == ("MP3", 0.998):
        request.applymarker(pytest.mark.xfail(strict=True, reason="FFmpeg decodes a last frame that is cut short"))
    with pytest.raises(AudioError, match=r"é sound: .*cut off"):
        read_audio(save(data[: int(share * len(data))]))


def test_what_a_cut_off_file_holds_is_still_read(save):
    blocks = []
    with pytest.raises(AudioError, match=r"after 1\.00 s"), AudioFile(save(encode("WAV", "PCM_16")[:32044])) as file:
        for block in file.blocks():
            blocks.append(block)
    assert sum(map(len, blocks)) == 16000


@pytest.mark.parametrize("length", [0xFFFFFFFF, 0x7FFFFFFF, 0x7FFFF000])
def test_a_wav_written_to_a_pipe_is_whole(save, length):
    data = encode("WAV", "PCM_16")
    assert len(read_audio(save(data[:40] + length.to_bytes(4, "little") + data[44:]))[0]) == len(SOUND)


@pytest.mark.parametrize(("kind", "coding"), CODINGS)
def test_a_tag_after_the_audio_is_no_damage(save, kind, coding):
    samples, rate = read_audio(save(encode(kind, coding) + b"TAG" + bytes(125)))
    assert len(samples) / rate == len(SOUND) / 16000


def test_an_mp3_that_does_not_state_its_length_is_whole(save):
    # The quiet start has a low bit rate, from which the decoder guesses too long a file.
    data = encode("MP3", "MPEG_LAYER_III", np.concatenate([np.zeros(8000), SOUND]))
    assert len(read_audio(save(data[data.index(data[:2], 4) :]))[0]) >= len(SOUND)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (encode("WAV", "PCM_16", SOUND[:0]), "no audio"),
        (encode("WAV", "PCM_16", rate=100), "100 Hz"),
        (b"\0\0\0\x20ftypM4A " + bytes(99), "M4A.*cannot be read"),
        (b"\x1aE\xdf\xa3" + bytes(99), "WebM"),
        (b"just some text\n", "not an audio file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_cause_is_named(save, data, cause):
    with pytest.raises(AudioError, match=f"sound.wav: .*{cause}"):
        read_audio(save(data, "sound.wav"))


def test_paths_that_are_no_audio_files(save, tmp_path):
    for path, cause in [(tmp_path, "folder"), (tmp_path / "gone", "No such file"), (save(b"12", "a.raw"), "--rate")]:
        with pytest.raises(AudioError, match=cause):
            read_audio(path)


@settings(max_examples=150)
@given(st.sampled_from(CODINGS), st.dictionaries(st.integers(0, 120), st.integers(0, 255), min_size=1, max_size=3))
def test_a_damaged_header_gives_samples_or_an_audio_error(save, coding, changes):
    data = bytearray(encode(*coding, SOUND[:2000]))
    for place, byte in changes.items():
        data[place] = byte
    with contextlib.suppress(AudioError):
        samples, rate = read_audio(save(data))
        assert samples.ndim == 2 and len(samples) and rate >= 4000


def test_raw_samples_survive_reads_that_split_them():
    class Dripping(io.BytesIO):
        def read1(self, size):
            return super().read1(7)

    samples = np.arange(-50, 50, dtype="<i2").reshape(-1, 2)
    assert np.array_equal(np.concatenate(list(RawStream(Dripping(samples.tobytes()), 8000, 2, "").blocks())), samples)


@pytest.mark.parametrize(("data", "cause"), [(b"", "no audio"), (b"123", "cut off")])
def test_an_empty_or_odd_pipe_is_named(data, cause):
    with pytest.raises(AudioError, match=f"pipe: .*{cause}"):
        list(RawStream(io.BytesIO(data), 8000, 1, "pipe").blocks())
