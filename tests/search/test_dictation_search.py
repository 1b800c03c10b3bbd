import dataclasses
import math
import random
import shutil

import numpy as np
import pytest

from tests.ngram_samples import arpa_text, random_ngrams
from tests.static_network import UNPRUNED, StaticNetwork, babble
from vsrphone import Recognizer, Settings, VocabularyError, load_dictation, load_model
from vsrphone.acoustic.emission import all_scores
from vsrphone.acoustic.model import model_path
from vsrphone.language.pronouncer import default_pronouncer
from vsrphone.search import dictation_trees
from vsrphone.search.dictation_decoder import DictationDecoder
from vsrphone.search.dictation_search import PAUSE_PENALTY, WORD_PENALTY

WORDS = ["a", "an", "ant", "the"]
WEIGHT = 2
MESSAGE = "thank you very much and have a good day"


def composed(table, order, model, cross_word):
    """A state for each history, with its own n-grams and all that it can back off to."""
    histories = [("<s>",)[: order - 1], *(gram for gram in [(), *table] if len(gram) < order)]

    def state(words):
        return next(histories.index(words[cut:]) for cut in range(len(words) + 1) if words[cut:] in histories)

    def ways(history, word):
        backoff = 0
        for cut in range(len(history) + 1):
            if (gram := (*history[cut:], word)) in table:
                yield state(gram), WEIGHT * (backoff + round(-table[gram][0] * 8 * math.log(10)))
            backoff += round(-table.get(history[cut:], (0, 0))[1] * 8 * math.log(10))

    arcs = [
        (state(history), target, word, phones, cost + WORD_PENALTY)
        for history in set(histories)
        for word in WORDS
        for target, cost in ways(history, word)
        for phones in default_pronouncer().lookup(word)
    ]
    ends = {state(history): next(ways(history, "</s>"))[1] for history in histories}
    return StaticNetwork(model, arcs, ends, cross_word, PAUSE_PENALTY)


class Summing(DictationDecoder):
    """Adds up the best scores that are taken off the tokens."""

    total = 0

    def look_up(self):
        self.total += self.search.active.state.best
        super().look_up()


@pytest.mark.parametrize(("order", "cross_word"), [(1, True), (2, True), (3, True), (3, False), (4, True)])
@pytest.mark.parametrize("opcp", [True, False])
def test_the_best_sentence_and_its_score_are_those_of_a_static_network(tmp_path, order, cross_word, opcp):
    model, chance = load_model("classic"), random.Random(order)
    table = random_ngrams(chance, WORDS, order)
    (tmp_path / "model.arpa").write_text(arpa_text(table))
    dictation = load_dictation(tmp_path / "model.arpa")
    rows = babble(model, chance, [spoken.variants[0] for spoken in chance.choices(dictation.spoken, k=5)])
    settings = Settings(language_weight=WEIGHT, cross_word=cross_word, opcp=opcp, phone_look_ahead=False, **UNPRUNED)
    decoder = Summing(dictation, model, settings)
    decoder.advance(rows, 0, len(rows.fates), 0)
    result = decoder.conclude()
    score, words = composed(table, order, model, cross_word).best(all_scores(model.hmm, rows.vectors), False)
    assert decoder.total + decoder.endings()[0][0] == score
    assert result.text == " ".join(words)


def dictate(samples, rate, block=None, observer=None, **settings):
    recognizer = Recognizer(load_dictation(), settings=Settings(**settings), sample_rate=rate, observer=observer)
    blocks = np.split(samples, range(block, len(samples), block)) if block else [samples]
    return [result for part in blocks for result in recognizer.feed(part)] + recognizer.finish()


def test_a_message_grows_as_it_is_spoken_and_ends_with_alternatives(speak):
    frames = []
    (result,) = dictate(*speak(MESSAGE, "rms"), block=1234, observer=frames.append)
    assert result.accepted and result.text.startswith("thank you very much") and result.text.endswith("good day")
    assert "thank you very" in [frame.nbest[0].text for frame in frames if frame.nbest]
    assert len({hypothesis.text for hypothesis in result.nbest}) == len(result.nbest) > 1
    assert [word.text for word in result.words] == result.text.split()
    assert dictate(*speak(MESSAGE, "rms")) == [result]


def test_large_serves_the_default_models_dictation_alone(speak, tmp_path):
    shutil.copy(model_path("standard"), tmp_path / "alone.vsrm")
    samples, rate = speak("thank you very much", "rms")
    commands = ["thank you very much", "hang up"]

    def heard(model):
        recognizer, results = Recognizer(commands, model, sample_rate=rate), []
        for words in (commands, load_dictation(), commands):
            recognizer.set_vocabulary(words)
            results += recognizer.feed(np.concatenate([samples, samples[-rate // 2 :]]))
        return results

    (before, dictated, after), (alone_before, alone_dictated, alone_after) = map(
        heard, ("standard", tmp_path / "alone")
    )
    assert (before, after) == (alone_before, alone_after)
    assert dictated.text.startswith("thank you") and dictated.nbest != alone_dictated.nbest


def test_a_model_takes_its_share_of_the_language_weight(speak, tmp_path):
    samples, rate = speak("thank you very much", "rms")

    def heard(percent, weight):
        dataclasses.replace(load_model("large"), language_percent=percent).save(tmp_path / "own.vsrm")
        recognizer = Recognizer(load_dictation(), tmp_path / "own.vsrm", Settings(language_weight=weight), rate)
        return recognizer.feed(samples) + recognizer.finish()

    assert heard(50, 3) == heard(100, 1.5) != heard(100, 3)


def test_opcp_changes_nothing_but_the_time(speak):
    assert dictate(*speak("see you soon", "rms"), opcp=False) == dictate(*speak("see you soon", "rms"))


@pytest.mark.parametrize("switch", [{"phone_look_ahead": True}, {"max_active": 300}, {"adaptive_beam": 300}])
def test_pruning_keeps_fewer_states(speak, switch):
    def states(**settings):
        frames = []
        dictate(*speak("see you soon", "rms"), observer=frames.append, **({"phone_look_ahead": False} | settings))
        return sum(frame.active_states for frame in frames)

    assert states(**switch) < 0.95 * states()


def test_a_full_store_ends_the_utterance_and_the_rest_is_still_heard(speak, monkeypatch):
    monkeypatch.setattr(dictation_trees, "_MAX_NODES", 30_000)
    samples, rate = speak(MESSAGE, "rms")
    results = dictate(samples, rate)
    assert len(results) > 1 and results[-1].end > 0.6 * len(samples) / rate


def test_long_silence_without_frame_dropping_fills_nothing(speak):
    samples, rate = speak("thank you very much", "rms")
    results = dictate(np.concatenate([np.zeros(45 * rate, samples.dtype), samples]), rate, frame_dropping=False)
    assert [result.text for result in results] == ["thank you very much"]
    assert results[0].words[0].start > 45


def test_marks_are_no_words_and_an_unsayable_word_is_reported(tmp_path):
    path = tmp_path / "model.arpa"
    path.write_text(arpa_text({(word,): (-1, 0) for word in ("<unk>", "[noise]", "new_york", "東京")}), "utf-8")
    dictation = load_dictation(path)
    assert [entry.text for entry in dictation.entries] == ["new_york"]
    assert [skipped.text for skipped in dictation.skipped] == ["東京"]
    path.write_text(arpa_text({("<s>",): (-1, 0)}))
    with pytest.raises(VocabularyError, match="none of its words can be said"):
        load_dictation(path)
