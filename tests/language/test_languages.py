"""The expected readings are model-written, from each language's school rules."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vsrphone import container
from vsrphone.design.entry import Entry
from vsrphone.errors import VocabularyError
from vsrphone.language.codes import NAMES
from vsrphone.language.language import language_for
from vsrphone.language.letter_to_sound import KIND
from vsrphone.language.phones import IPA, PHONE_SETS, from_ipa, to_ipa
from vsrphone.language.pronouncer import LETTER_TO_SOUND_PATH, dictionary_path, letter_to_sound_path, pronouncer_for
from vsrphone.limits import MAX_VARIANTS

OTHERS = [code for code in NAMES if code != "en"]


def sounds(language, text, followed=False, **fields):
    pronouncer = pronouncer_for(language)
    spoken = pronouncer.pronounce(Entry(text, **fields), followed)
    return [to_ipa(pronouncer.spell(variant).split()) for variant in spoken.variants]


@pytest.mark.parametrize("language", NAMES)
def test_each_phone_has_one_sound_and_every_sound_a_nearest_phone(language):
    phones = pronouncer_for(language).phones
    assert phones == PHONE_SETS[language] == pronouncer_for(language).letter_to_sound.phones
    assert phones[0] == "SIL" and len(phones) <= 45 and len(set(IPA.values())) == len(IPA)
    assert [from_ipa(IPA[name], language) for name in phones[1:]] == [[name] for name in phones[1:]]
    assert all(from_ipa(sound, language) for sound in IPA.values() if sound != "h")


@pytest.mark.parametrize("language", OTHERS)
def test_a_language_takes_at_most_two_megabytes(language):
    assert dictionary_path(language).stat().st_size + letter_to_sound_path(language).stat().st_size <= 2_000_000


def test_a_letter_to_sound_file_of_version_1_has_the_english_alphabet():
    assert container.read(KIND, LETTER_TO_SOUND_PATH).version == 1
    assert "".join(pronouncer_for("en").letter_to_sound.codes) == "'abcdefghijklmnopqrstuvwxyz"


@pytest.mark.parametrize(
    ("language", "text", "said"),
    [
        ("de", "Zimmer 21", "zimmer einundzwanzig"),
        ("de", "Dr. Müller, z. B.", "doktor müller zum beispiel"),
        ("de", "der 3. Mai 1984", "der dritte mai neunzehn hundert vierundachtzig"),
        ("de", "Kanal 3.", "kanal drei"),
        ("de", "1:30 Uhr", "ein uhr dreißig"),
        ("de", "5,50 € & 3,14 %", "fünf euro fünfzig und drei komma eins vier prozent"),
        ("de", "2.000 km", "zwei tausend kilometer"),
        ("de", "089 BMW", "null acht neun b. m. w."),
        ("es", "Sra. García, 1.ª planta", "señora garcía primera planta"),
        ("es", "EE. UU. 500", "estados unidos quinientos"),
        ("es", "1:15", "una y quince"),
        ("fr", "90", "quatre vingt dix"),
        ("fr", "80e", "quatre vingtième"),
        ("es", "21.000", "veintiún mil"),
        ("it", "118", "centodiciotto"),
        ("en", "Henry VIII, $1.50", "henry eight one dollar fifty"),
        ("fr", "M. Dupont, 1re porte", "monsieur dupont première porte"),
        ("fr", "21h30", "vingt et une heures trente"),
        ("fr", "0612", "zéro six douze"),
        ("fr", "n° 5 à 1 000 €", "numéro cinq à mille euros"),
        ("fr", "L’heure", "l'heure"),
        ("it", "Dott.ssa Rossi, 3° piano", "dottoressa rossi terzo piano"),
        ("it", "23 °C", "ventitré gradi"),
        ("nl", "Dhr. v.d. Berg", "de heer van de berg"),
        ("nl", "8ste € 1,50", "achtste één euro vijftig"),
    ],
)
def test_text_is_read_out(language, text, said):
    assert " ".join(pronouncer_for(language).words(text)) == said


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("de", "Müller", ["mʏlɐ"]),
        ("de", "sieben", ["zibən", "zibm"]),
        ("de", "Schuld", ["ʃʊlt", "ʃɔɪlt"]),
        ("de", "Pulli", ["pʊli"]),
        ("de", "Zwiebelbäumchen", ["tsvibəlbɔɪmçən"]),
        ("de", "2", ["tsvaɪ", "tsvo"]),
        ("es", "cinco", ["θinko", "sinko"]),
        ("es", "guiñachollo", ["ɡiɲatʃoʝo"]),
        ("fr", "quatre-vingt-dix", ["katʁ vɛ̃ dis", "katʁə vɛ̃ dis"]),
        ("fr", "les enfants", ["lez ɑ̃fɑ̃"]),
        ("fr", "un bon ami", ["ɛ̃ bɔn ami"]),
        ("fr", "dix heures", ["diz œʁ"]),
        ("fr", "l'heure", ["lœʁ"]),
        ("it", "dell'acqua", ["dellakkwa"]),
        ("it", "gnocchetti", ["ɲokketti"]),
        ("nl", "bellen", ["bɛlən", "bɛlə"]),
        ("nl", "schuifdeurtje", ["sxœyfdørtjə"]),
    ],
)
def test_words_follow_the_languages_spelling(language, text, expected):
    said = sounds(language, text)
    assert said[0] == expected[0] and set(expected) <= set(said)


def test_french_links_only_before_a_vowel():
    assert sounds("fr", "les haricots") == ["le aʁiko"]
    assert sounds("fr", "et un") == ["e ɛ̃"]
    assert sounds("fr", "ouvre les")[0] == "uvʁ le" and "uvʁ lez" not in sounds("fr", "ouvre les")
    assert sounds("fr", "les", followed=True) == ["le", "lez"]
    assert sounds("fr", "de", followed=True) == ["də", "d"]
    french = pronouncer_for("fr")
    assert french.spell(french.pronounce_words("Vous avez 2 messages.")[0][0]) == "V UW Z"


def test_a_contact_gets_an_english_variant_too():
    assert "maɪk smɪs" in sounds("de", "Mike Smith", action="contact")[1:]
    assert sounds("es", "James", action="contact")[0] == "xames"
    assert "ʝems" in sounds("es", "James", action="contact")
    assert sounds("de", "Kind") == ["kɪnt"]


@pytest.mark.parametrize("language", OTHERS)
@settings(max_examples=60)
@given(text=st.text("aeéßñœİXIVhrz0123456789 .,:'-/€°ºª&½²", max_size=24) | st.text(max_size=6))
def test_any_text_is_said_or_refused(language, text):
    with contextlib.suppress(VocabularyError):
        assert 0 < len(sounds(language, text)) <= MAX_VARIANTS


@pytest.mark.parametrize(
    ("language", "ipa", "names"),
    [
        ("de", "ˈɡuːtn̩ ˈmɔʁɡn̩", "G UW T AX N | M AO RU G AX N"),
        ("de", "t͡s v a ɪ̯", "TS V AY"),
        ("fr", "[bɔ̃.ʒuʁ]", "B ON ZH UW RU"),
        ("it", "/ˈfat:o/", "F A T T O"),
        ("en", "/kɔːl hoʊm/", "K AO L | HH OW M"),
        ("en", "k ao1 l", "K AO L"),
    ],
)
def test_a_pronunciation_may_be_given_in_ipa(language, ipa, names):
    pronouncer = pronouncer_for(language)
    assert pronouncer.spell(pronouncer.parse(ipa)) == names


def test_an_unknown_language_or_script_is_named():
    with pytest.raises(VocabularyError, match="'pt' is none of the languages en, de"):
        pronouncer_for("pt")
    with pytest.raises(VocabularyError, match="Cyrillic"):
        sounds("de-AT", "Борис")


@pytest.mark.parametrize("code", NAMES)
def test_a_language_has_all_its_words_and_can_say_them(code):
    language = language_for(code)
    assert language.pronouncer is pronouncer_for(code) and "{slot}" in language.question
    assert set(language.labels.values()) == {"mobile", "home", "work"}
    assert len(language.opposites) > 250 and all(len(set(group)) == len(group) > 1 for group in language.opposites)
    fillers = language.hesitations, language.openers, language.corrections, language.cancels, language.negations
    for wording in {wording for group in (*fillers, *language.opposites) for wording in group}:
        assert wording == wording.lower().strip() and sounds(code, wording)
    assert all(fillers) and len(set(language.common_words)) == 5000
    assert all(map(language.pronouncer.lookup, language.common_words))


def test_opposites_are_inflected():
    assert {("öffne", "schließe"), ("öffnen", "schließen")} <= set(language_for("de-AT").opposites)
    assert {("lock", "unlock"), ("teaspoons", "tablespoons")} <= set(language_for("en").opposites)
