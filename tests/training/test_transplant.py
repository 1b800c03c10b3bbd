import gzip
from collections import Counter

import numpy as np
import pytest

from vsrphone import Pronouncer, VocabularyError, load_model
from vsrphone.design.entry import Entry
from vsrphone.language.phones import IPA, PHONE_SETS
from vsrphone.training.ipa_dictionary import build_pronouncer, phones_for
from vsrphone.training.transplant import nearest_english, transplant


def means_of(model, phone, segment, neighbour):
    phone, neighbour = model.phones.index(phone), model.phones.index(neighbour)
    unit = int(model.unit_base[phone, segment]) + int(model.unit_offsets[phone, segment, neighbour])
    return model.hmm.means()[model.hmm.unit_first[unit] : model.hmm.unit_first[unit + 1]]


def test_an_affricate_begins_as_its_stop_and_ends_as_its_fricative():
    english = load_model()
    model, origins = transplant(english, ("SIL", "a", "ts"), ("", "aː", "t͡s"))
    assert np.array_equal(means_of(model, "ts", 0, "a"), means_of(english, "T", 0, "AA"))
    assert np.array_equal(means_of(model, "ts", 2, "SIL"), means_of(english, "S", 2, "SIL"))
    assert np.array_equal(means_of(model, "a", 0, "ts"), means_of(english, "AA", 0, "S"))
    assert np.array_equal(means_of(model, "a", 2, "ts"), means_of(english, "AA", 2, "T"))
    assert np.array_equal(model.hmm.means(), english.hmm.means()[origins])


def test_only_a_dark_l_colours_the_vowel_before_it():
    english = load_model()
    model, _ = transplant(english, ("SIL", "i", "clear", "dark"), ("", "i", "l", "ɫ"))
    assert np.array_equal(means_of(model, "i", 2, "clear"), means_of(english, "IY", 2, "D"))
    assert np.array_equal(means_of(model, "i", 2, "dark"), means_of(english, "IY", 2, "L"))


@pytest.mark.parametrize("language", PHONE_SETS)
def test_a_transplant_is_a_sound_model_of_no_more_bytes(language, tmp_path):
    english, phones = load_model(), PHONE_SETS[language]
    transplant(english, phones, [IPA.get(name, "") for name in phones]).model.save(tmp_path / "new.vsrm")
    sizes = [sum(a.nbytes for a in model.arrays().values()) for model in (load_model(tmp_path / "new.vsrm"), english)]
    assert sizes[0] <= sizes[1]


def test_each_english_phone_but_the_fronted_u_is_nearest_to_itself():
    assert [name for name in PHONE_SETS["en"][1:] if nearest_english(IPA[name]) != (name,) * 3] == ["UH"]
    assert nearest_english("ʊ") == nearest_english("o")


def test_a_rare_sound_becomes_the_common_one_most_like_it():
    counts = Counter({"a": 9000, "aː": 5000, "t": 7000, "ʃ": 3000, "ä": 2, "tʰ": 3, "ʂ": 1, "m": 1})
    assert phones_for(counts) == {"a": "a", "aː": "aː", "t": "t", "ʃ": "ʃ", "ä": "a", "tʰ": "t", "ʂ": "ʃ"}


def test_a_new_languages_unlisted_words_follow_its_spelling(tmp_path):
    sounds, random = {"sz": "ʂ", "cz": "t͡ʂ", "w": "v", "k": "k", "ł": "w"}, np.random.default_rng(0)
    vowels, lines = {"a": "ˈa", "ó": "u", "e": "ɛ"}, set()
    for _ in range(3000):
        letters = [random.choice([*table]) for table in (sounds, vowels) * 3]
        lines.add("".join(letters) + "\t" + " ".join((sounds | vowels)[letter] for letter in letters))
    (tmp_path / "pl.tsv.gz").write_bytes(gzip.compress("\n".join(sorted(lines)).encode()))
    build_pronouncer(tmp_path / "pl.tsv.gz", tmp_path / "pl.vsrm")
    pronouncer = Pronouncer.from_file(tmp_path / "pl.vsrd")
    spoken = pronouncer.pronounce(Entry("Czółeszaweka"))
    assert (pronouncer.spell(spoken.variants[0]), spoken.guessed) == ("tʂ u w ɛ ʂ a v ɛ k a", True)
    with pytest.raises(VocabularyError, match="not in the dictionary"):
        pronouncer.pronounce(Entry("kawa2"))


@pytest.mark.parametrize("content", [b"", b"haus HH AW1 S\n", "haus\thaʊ̯stʏːɐ\n".encode(), b"\x1f\x8b\x08cut"])
def test_a_dictionary_that_is_not_in_spaced_ipa_is_refused(content, tmp_path):
    (tmp_path / "words.tsv").write_bytes(content)
    with pytest.raises(VocabularyError, match=r"words\.tsv: (each line needs|damaged)"):
        build_pronouncer(tmp_path / "words.tsv", tmp_path / "new.vsrm")
