"""Two sentences have one hash exactly when the grammar reads them as meaning the same."""

import itertools

import pytest

from vsrphone import Entry, compile_lexicon, compile_phrases
from vsrphone.compiler.hashes import BY_ENTRY, MASK
from vsrphone.formats.grammar import parse_grammar


def hashes(grammar, most_phrases=5):
    """For each sentence, by walking the tables."""
    tables, hashes, found = grammar.tables, grammar.hashes, {}
    waiting = [(0, (), 0)]
    for state, said, total in waiting:
        if grammar.automaton.ends[state]:
            found[" ".join(said)] = (total + int(hashes.ends[state])) & MASK
        for number in range(tables.first_arc[state], tables.first_arc[state + 1]) if len(said) < most_phrases else ():
            arc = grammar.automaton.arcs[number - grammar.openings]
            for entry in range(len(arc.label.words.kept)):
                entry += grammar.first_entry[arc.label.words]
                by_entry = hashes.arc_flags[number] & BY_ENTRY and hashes.entries[hashes.offsets[number] + entry]
                added = int(hashes.arcs[number]) + int(by_entry)
                waiting.append((arc.target, (*said, grammar.entries[entry].text), total + added))
    return found


def jsgf(rules):
    return parse_grammar(f"#JSGF V1.0;\ngrammar test;\n{rules}")


@pytest.mark.parametrize(
    ("rules", "meaning"),
    [
        (
            "public <a> = (get | bring) (a | an) [<size>] <fruit> [please];"
            "<size> = big | small; <fruit> = apple | pear;",
            lambda reading: reading.slots,
        ),
        ("public <a> = [turn] ((up | louder) {+} | (down | softer) {-}) [now];", lambda reading: reading.tags),
        ("public <a> = dial <digit>; <digit> = zero {0} | oh {0} | one {1};", lambda reading: reading.tags),
        ("public <a> = volume (up | down) [now];", lambda reading: reading.text),
        (
            "public <on> = (start | begin) <it>; public <off> = stop <it>; <it> = radio | fan;",
            lambda reading: (reading.rule, reading.slots),
        ),
        ("public <a> = (go | move) (left+) {l} | (go | move) (right+) {r};", lambda reading: reading.tags),
    ],
    ids=["slots", "tags", "tags in a slot", "words alone", "rules", "tags at the end"],
)
def test_hashes_part_sentences_as_their_readings_do(rules, meaning):
    grammar = jsgf(rules)
    found = hashes(grammar)
    assert len(found) > 2
    for one, other in itertools.combinations(found, 2):
        assert (found[one] == found[other]) == (meaning(grammar.read(one)) == meaning(grammar.read(other))), (
            one,
            other,
        )


def test_words_matter_in_a_sentence_that_may_go_without_its_slot():
    found = hashes(jsgf("public <a> = volume (up | down) [<step>]; <step> = a bit | a lot;"))
    assert len(set(found.values())) == len(found) == 6


def test_phrases_with_one_action_mean_the_same():
    phrases = [Entry("call <contact>", action="call"), Entry("ring <contact>", action="call")]
    phrases += [
        Entry("hang up", action="end"),
        Entry("end the call", action="end"),
        Entry("text <contact>", action="text"),
    ]
    found = hashes(compile_phrases(phrases, {"contact": ["home", "work"]}), most_phrases=2)
    assert found["call home"] == found["ring home"] and found["hang up"] == found["end the call"]
    assert len(set(found.values())) == 5


def test_a_list_has_synonyms_only_where_an_action_says_all():
    contacts = [Entry("ann", action="contact"), Entry("anne", action="contact"), Entry("stop", action="stop")]
    assert not len(compile_lexicon(contacts).synonyms)
    ann, anne, stop, halt = compile_lexicon([*contacts, Entry("halt", action="stop")]).synonyms
    assert stop == halt and len({ann, anne, stop}) == 3
