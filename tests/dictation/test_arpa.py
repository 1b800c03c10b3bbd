import bz2
import gzip
import lzma
import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.ngram_samples import SMALL, arpa_text, random_ngrams
from vsrphone import container
from vsrphone.dictation import ngrams
from vsrphone.dictation.arpa import read_arpa
from vsrphone.errors import FormatError, VocabularyError

STEP = 8 * math.log(10)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("arpa") / "model.arpa"

    def read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_arpa(path)

    return read


def costs(model, words):
    history, found = 0, []
    for word in words:
        history, cost = ngrams.follow(model.trie, history, model.vocabulary.index(word))
        found.append(cost)
    return found


def textbook_cost(table, gram):
    if gram in table:
        return round(-table[gram][0] * STEP)
    return round(-table.get(gram[:-1], (0, 0))[1] * STEP) + textbook_cost(table, gram[1:])


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
def test_costs_follow_the_back_off_formula_at_any_order_and_survive_the_compact_file(read, order, tmp_path):
    chance = random.Random(order)
    table = random_ngrams(chance, "abcd", order)
    model = read(arpa_text(table))
    (tmp_path / "compact").write_bytes(model.to_bytes("notice"))
    words = ["<s>", *chance.choices("abcd", k=300)]
    expected = [textbook_cost(table, tuple(words[max(0, end - order) : end])) for end in range(1, len(words) + 1)]
    assert costs(model, words) == expected
    assert costs(ngrams.load_compact(tmp_path / "compact"), words) == expected
    assert model.sizes == [sum(len(gram) == n for gram in table) for n in range(1, order + 1)]


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(SMALL.encode()),
        SMALL.encode("utf-8-sig"),
        SMALL.encode("utf-16"),
        gzip.compress(SMALL.encode("utf-16-le")),
        SMALL.encode("cp1252"),
        SMALL.replace("\n", "\r\n\r\n"),
        SMALL.replace("\n", "\r"),
        SMALL.upper(),
        bz2.compress(SMALL.encode()),
        lzma.compress(SMALL.encode()),
        SMALL.replace(".", ",").replace("-99", "-1.#INF"),
        "Made for the kitchen\n" + SMALL.replace("\t", "  "),
        SMALL.replace("-0.3\tcall home\n", "-0.3\tcall home\n" * 2),
        SMALL.replace("ngram 2=3", "ngram 2=3\nngram 3=0").replace("\\end\\", "\\3-grams:\n\\end\\"),
    ],
    ids=range(14),
)
def test_a_model_reads_the_same_however_it_was_saved(read, content):
    assert costs(read(content), ["<s>", "call", "café", "home", "</s>"]) == [255, 4, 29, 18, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", r"no \\data\\ line"),
        (b"Trie Language Model\x03", "binary PocketSphinx"),
        (gzip.compress(SMALL.encode())[:-30], "cut off"),
        (SMALL[: SMALL.index("-0.3\tcall")], "line 12: 1 2-grams, but the header declares 3; the file is cut off"),
        (bz2.compress(SMALL.encode())[:-30], "cut off"),
        (b"BZh9 damaged", "damaged"),
        (SMALL.replace("\n-", "\n"), "line 6: not a logarithm"),
        (SMALL.replace("ngram 2=3", "ngram 2=90000000"), "line 3: beyond the limits"),
        ("x" * 10_000, "line 1: not an ARPA file"),
    ],
    ids=range(9),
)
def test_a_fault_is_named(read, content, message):
    with pytest.raises(VocabularyError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("-1\tcall work", "'work' is not among the 1-grams"),
        ("-0x3\thome call", "'-0x3' is not a number"),
        ("0.3\thome call", "not a logarithm"),
        ("nan\thome call", "not a logarithm"),
        ("-1\tcall", "expected a log probability, 2 word(s)"),
        ("-2\tcall home", "another probability on line 14"),
    ],
)
def test_one_faulty_line_is_reported_and_the_rest_load(read, line, reason):
    model = read(SMALL.replace("2=3", "2=4").replace("call home\n", f"call home\n{line}\n"))
    assert [skipped.line for skipped in model.skipped] == [15] and reason in model.skipped[0].reason
    assert costs(model, ["<s>", "call", "café", "home", "</s>"]) == [255, 4, 29, 18, 2]


@pytest.mark.parametrize("count", [1, 7])
def test_a_wrong_count_in_a_whole_file_is_only_reported(read, count):
    model = read(SMALL.replace("2=3", f"2={count}"))
    assert model.sizes[1] == 3 and "there are 3 2-grams" in model.skipped[0].reason


@pytest.mark.parametrize("seed", range(12))
def test_ngrams_whose_histories_were_pruned_keep_their_costs(read, seed):
    chance, order = random.Random(seed), 3 + seed % 3
    table = random_ngrams(chance, "abc", order)
    share = 0.5 * (seed < 9)  # of the middle orders; in the last cases they are empty
    table = {gram: (p, -abs(b)) for gram, (p, b) in table.items() if len(gram) in (1, order) or chance.random() < share}
    model, words = read(arpa_text(table)), ["<s>", *chance.choices("abc", k=300)]
    expected = [textbook_cost(table, tuple(words[max(0, end - order) : end])) for end in range(1, len(words) + 1)]
    assert costs(model, words) == expected and not model.skipped


def test_the_sentence_start_need_not_be_a_unigram_and_a_word_may_hold_a_space_that_does_not_break(read):
    model = read("\\data\\\nngram 1=1\nngram 2=1\n\\1-grams:\n-1\tno\xa05\n\\2-grams:\n-0.5\t<s> no\xa05\n\\end\\\n")
    assert costs(model, ["<s>", "no\xa05"]) == [255, round(0.5 * STEP)] and not model.skipped


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, len(SMALL)), st.integers(0, 9), st.binary(max_size=3)), max_size=3))
def test_a_damaged_text_is_refused_or_gives_a_sound_model(read, edits):
    content = bytearray(SMALL.encode())
    for start, length, inserted in edits:
        content[start : start + length] = inserted
    try:
        model = read(bytes(content))
    except VocabularyError as error:
        assert "\n" not in str(error)
    else:
        assert len(costs(model, model.vocabulary)) == model.sizes[0]


@settings(max_examples=200)
@given(st.sampled_from(["steps", "counts"]), st.integers(0, 200), st.sampled_from([-1, 1, 2, 100, 2**31 - 9]))
def test_a_compact_file_with_a_right_checksum_is_still_checked(read, tmp_path_factory, name, place, change):
    model = read(arpa_text(random_ngrams(random.Random(1), "abc", 3)))
    file = container.unpack(ngrams.KIND, model.to_bytes(""), "")
    column = ngrams._inflate(file, name, "<i4")
    column[place % len(column)] += change
    path = tmp_path_factory.getbasetemp() / "damaged.vsrn"
    path.write_bytes(container.pack(ngrams.KIND, file.meta, file.arrays | {name: ngrams._deflate(column)}))
    try:
        trie = ngrams.load_compact(path).trie
    except FormatError:
        return
    assert trie.words[1:].min() >= 0 and trie.words[1:].max() < len(model.vocabulary)
    assert trie.first[-1] == len(trie.words)
    assert all(0 <= ngrams.shorter(trie, history) < history for history in range(1, len(trie.backoffs)))


def test_the_shipped_model_is_small_large_and_a_distribution():
    model = ngrams.load_compact(ngrams.LANGUAGE_MODEL_PATH)
    assert ngrams.LANGUAGE_MODEL_PATH.stat().st_size <= 10_000_000
    assert len(model.sizes) == 3 and model.sizes[0] >= 20_000
    history = ngrams.follow(model.trie, 1 + model.vocabulary.index("thank"), model.vocabulary.index("you"))[0]
    total = sum(math.exp(-ngrams.follow(model.trie, history, word)[1] / 8) for word in range(model.sizes[0]))
    assert total == pytest.approx(1, abs=0.05)
