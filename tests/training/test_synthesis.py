"""The synthetic words of training: which are chosen, and what the voices write."""

import shutil
from collections import Counter

import numpy as np
import pytest
import soundfile

from vsrphone import Entry, Pronouncer, VsrError, pronouncer_for
from vsrphone.language.phones import VOWELS
from vsrphone.training.synthesis import PICO_VOICES, espeak_voice, pico_voices, synthesise
from vsrphone.training.word_choice import common_words, even_syllables, unheard_words


@pytest.fixture
def pronouncer(tmp_path):
    (tmp_path / "words.dict").write_text("tak T A K\nkat K A T\nmul M U L\nlum L U M\n")
    return Pronouncer.from_file(tmp_path / "words.dict")


def test_words_whose_sounds_the_transcripts_lack_come_first(pronouncer):
    chosen = unheard_words(["tak kat"] * 5000, pronouncer, 10, np.random.default_rng(1))
    assert (sorted(chosen[:2]), sorted(chosen[2:])) == (["lum", "mul"], ["kat", "tak"])


def test_common_words_come_from_the_transcripts_and_the_dictionary_alike(pronouncer):
    assert sorted(common_words(["tak kat nix", "mul"], pronouncer, 10, np.random.default_rng(1))) == ["kat", "tak"]


def test_a_finished_voice_is_not_made_again_and_each_clip_holds_its_own_word(tmp_path):
    made = []

    def hummer():
        made.append(1)
        return lambda word, random: (np.full(1600 * len(word), 0.5, np.float32), 16000)

    for _ in range(2):
        clips = synthesise({"hum": hummer}, lambda count, random: ["ab", "abcde", "x"][:count], 2, tmp_path, 1)
    assert len(made) == 1
    assert [(clip.text, clip.offset, clip.duration) for clip in clips] == [("ab", 0, 0.2), ("abcde", 0.2, 0.5)]
    assert soundfile.info(tmp_path / "synthetic-hum.flac").duration == pytest.approx(0.7)


def test_a_missing_synthesiser_is_named_with_its_package(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(VsrError, match=r"pico2wave is not installed .*libttspico-utils"):
        synthesise(pico_voices("de"), lambda count, random: ["Haus"], 1, tmp_path, 1)


@pytest.mark.skipif(not shutil.which("pico2wave"), reason="SVOX Pico is not installed")
@pytest.mark.parametrize("language", PICO_VOICES)
def test_pico_says_the_word_and_not_its_markup(language, tmp_path):
    def choose(count, random):
        return unheard_words([], pronouncer_for(language), count, random)

    clips = synthesise(pico_voices(language), choose, 3, tmp_path, 1)
    assert len(clips) == 3
    assert all(0.4 < clip.duration < 2.5 for clip in clips)


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="espeak-ng is not installed")
def test_a_missing_voice_of_mbrola_is_named_with_its_package():
    with pytest.raises(VsrError, match=r"no voice 'mb-zz9'; Debian: mbrola-zz9"):
        espeak_voice("mb-zz9")("word", np.random.default_rng(1))


def test_syllables_have_one_vowel_and_many_rimes_and_are_mostly_no_words():
    german = pronouncer_for("de")
    syllables = even_syllables(german, 300, np.random.default_rng(1))
    sounds = [german.spell(german.pronounce(Entry(text)).variants[0]).split() for text in syllables]
    assert len(set(syllables)) == 300
    assert {tuple(name in VOWELS for name in names) for names in sounds} == {(False, True), (False, True, False)}
    rimes = Counter(tuple(names[1:]) for names in sounds)
    assert len(rimes) > 100 and max(rimes.values()) < 12
    assert sum(not german.lookup(text) for text in syllables) > 150
