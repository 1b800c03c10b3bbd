"""Whatever a loader lets through can be searched, however little room the search has.

With NUMBA_BOUNDSCHECK=1 and an empty VSRPHONE_CACHE, these tests also show that no kernel leaves its arrays.
"""

import random

from hypothesis import example, given, reject
from hypothesis import strategies as st

from tests.compiler.test_jsgf import EXPANSIONS
from tests.ngram_samples import arpa_text, random_ngrams
from tests.static_network import babble
from vsrphone import Settings, VsrError, container, load_dictation, load_model
from vsrphone.dictation import ngrams
from vsrphone.dictation.arpa import read_arpa
from vsrphone.formats.grammar import parse_grammar
from vsrphone.search.dictation_decoder import DictationDecoder
from vsrphone.search.grammar_decoder import GrammarDecoder

SETTINGS = st.builds(
    Settings,
    beam=st.sampled_from([8, 60, 280, 16_000]),
    max_active=st.sampled_from([0, 1, 3, 40]),
    adaptive_beam=st.sampled_from([0, 1]),
    language_weight=st.sampled_from([0.0, 2.0, 30.0]),
    nbest=st.sampled_from([1, 1000]),
    phone_look_ahead=st.booleans(),
    opcp=st.booleans(),
)
WORDS = ["a", "an", "two", "too", "101", "<unk>", "東京"]


def results_of(decoder, seed):
    chance = random.Random(seed)
    rows = babble(decoder.model, chance, [spoken.variants[0] for spoken in chance.choices(decoder.lexicon.spoken, k=4)])
    for row in range(len(rows.fates)):
        ended = decoder.advance(rows, row, row + 1, 100) == row
        assert not decoder.is_open or all(0 <= stem < decoder.lexicon.stems for stem in decoder.view().active_stems)
        if (ended or row + 1 == len(rows.fates)) and (result := decoder.conclude()):
            assert 0 <= result.confidence <= 1 and result.nbest[0].text == result.text
            yield result


@given(EXPANSIONS, SETTINGS, st.integers(0, 99))
def test_a_grammar_gives_only_its_own_sentences(expansion, settings, seed):
    grammar = parse_grammar(f"public <a> = {expansion[0]}; public <b> = room 101; <blues> = blue <blues> | green;")
    for result in results_of(GrammarDecoder(grammar, load_model("classic"), settings), seed):
        assert all(grammar.read(hypothesis.text) for hypothesis in result.nbest)


@given(
    st.integers(1, 4),
    st.sampled_from(
        [("steps", "<i4"), ("counts", "<i4"), ("costs", "<u1"), ("backoffs", "<i2"), ("vocabulary", "<u1")]
    ),
    st.dictionaries(st.integers(0, 200), st.sampled_from([0, 1, 10, 255]), max_size=2),
    SETTINGS,
    st.integers(0, 99),
)
@example(1, ("costs", "<u1"), {}, Settings(beam=8), 0)  # look-ahead once pruned the whole first frame
def test_a_tampered_language_model_gives_only_its_own_words(tmp_path, order, column, changes, settings, seed):
    (tmp_path / "a.arpa").write_text(arpa_text(random_ngrams(random.Random(seed), WORDS, order)), "utf-8")
    file = container.unpack(ngrams.KIND, read_arpa(tmp_path / "a.arpa").to_bytes(""), "")
    values = ngrams._inflate(file, *column)
    values[[place % len(values) for place in changes]] = list(changes.values())
    arrays = file.arrays | {column[0]: ngrams._deflate(values)}
    (tmp_path / "a.vsrn").write_bytes(container.pack(ngrams.KIND, file.meta, arrays))
    try:
        dictation = load_dictation(tmp_path / "a.vsrn")
    except VsrError:
        reject()
    for result in results_of(DictationDecoder(dictation, load_model("classic"), settings), seed):
        assert set(result.text.split()) <= {word for entry in dictation.entries for word in entry.text.split()}
