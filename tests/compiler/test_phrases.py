import pytest

from vsrphone import Entry, VocabularyError, compile_lexicon, compile_phrases
from vsrphone.compiler import lexicon

CALL = Entry("call <Contact> [on mobile | at work]", action="call")
MENU = Entry("R&B (old)", action="play")


def test_a_sentence_leads_back_to_its_entry_and_slots():
    grammar = compile_phrases([MENU, CALL, "send <number> to <contact>"], {"contact": ["Anne", Entry("Xq", ("K UW",))]})
    assert grammar.read("r&b (old)").entry is MENU
    reading = grammar.read("call xq at work")
    assert (reading.entry, reading.text, reading.slots) == (CALL, "call Xq at work", {"contact": "Xq"})
    reading = grammar.read("send four oh two to anne")
    assert (reading.tags, reading.slots) == (("4", "0", "2"), {"number": "four oh two", "contact": "Anne"})


def test_each_list_has_the_stems_that_it_would_have_alone():
    names = ["anne", "andrew", "bob"]
    grammar, alone = compile_phrases(["stop", "<contact> please"], {"contact": names}), compile_lexicon(names)

    def spelt(lexicon):
        leaves = [stem for stem in range(lexicon.stems) if lexicon.subtree_ends[stem] == stem + 1]
        return {
            (
                lexicon.entries[lexicon.entries_below(leaf)[0]].text,
                *(tuple(lexicon.stem_phones(s)) for s in lexicon.path(leaf)),
            )
            for leaf in leaves
        }

    assert {way for way in spelt(grammar) if way[0] in names} == spelt(alone)


def test_an_edit_compiles_only_the_list_that_changed(monkeypatch):
    before = compile_phrases([MENU, CALL, "dial <number>"], {"contact": ["Anne"]})
    built, build = [], lexicon.build_tree
    monkeypatch.setattr(
        lexicon, "build_tree", lambda variants, owners: built.append(set(owners)) or build(variants, owners)
    )
    after = compile_phrases([MENU, CALL, "dial <number>"], {"contact": ["Anne", "Bob"]})
    assert built == [{0, 1}]
    assert after.read("call bob") and not before.read("call bob")


def test_a_phrase_with_an_empty_list_leaves_no_dead_end():
    assert [entry.text for entry in compile_phrases(["stop", CALL], {"contact": []}).entries] == ["stop"]
    with pytest.raises(VocabularyError, match="holds no sentence"):
        compile_phrases([CALL], {"contact": []})


def test_faulty_phrases_are_listed_and_the_rest_work():
    grammar = compile_phrases(["stop", "play <song>", "dial [<number>", "東京", Entry("dial <number>", ("D AY L",))])
    assert [entry.text for entry in grammar.entries] == ["stop"]
    assert [skipped.reason for skipped in grammar.skipped][:3] == [
        "column 6: there is no list <song>; add a line such as <song> = this | that",
        "column 6: this [ is never closed",
        "a phrase with a slot cannot have pronunciations of its own",
    ]
    assert grammar.skipped[3].text == "東京"
