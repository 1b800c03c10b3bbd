"""Designs in CSV, JSGF and Rhino's YAML."""

import pytest

from vsrphone import Entry, VocabularyError, compile_lexicon, read_grammar, read_vocabulary
from vsrphone.cli import main
from vsrphone.compiler.samples import samples
from vsrphone.compiler.slots import Scope
from vsrphone.design.entry import Role
from vsrphone.formats.reader import parse_vocabulary
from vsrphone.phone.defaults import example_designs

COFFEE = example_designs()[0]
RHINO = """\
context:
  expressions:
    changeLight:
      - "@polite [turn, switch] $state:state (the) lights (in the $room:where)"
      - set the lights to $pv.Percent:level
  slots:
    state: [on, off]
    room:
      - living room
      - hall
  macros:
    polite:
      - (please)
"""
JSGF = """\
#JSGF V1.0;
grammar shop;
public <order> = i want [a] <size> <item> [and <item>];
public <help> = help me;
public <code> = code <digits>;
<size> = small | big {large};
<item> = tea | iced coffee;
<digits> = (one | two) [<digits>];
"""


def export(source, path):
    assert main(["compile", str(source), "--export", str(path)]) == 0
    return path


@pytest.mark.parametrize("suffix", ["csv", "json", "gram"])
@pytest.mark.parametrize("source", example_designs(), ids=lambda path: path.stem)
def test_a_design_comes_back_whole(tmp_path, source, suffix):
    design, again = read_vocabulary(source), read_vocabulary(export(source, tmp_path / f"a.{suffix}"))
    assert (again.entries, again.plan, again.notes) == (design.entries, design.plan, ())


@pytest.mark.parametrize("name", ["a.txt", "a.csv"])
def test_a_list_of_patterns_needs_no_header(tmp_path, name):
    lines = ["[please] turn (on | off) the <thing>", "<thing> = lamp | fan", "stop | halt", "volume <0..100>"]
    (tmp_path / name).write_text("\n".join(lines))
    assert read_vocabulary(tmp_path / name).entries == tuple(map(Entry, lines))


def test_exported_jsgf_accepts_the_designs_sentences(tmp_path):
    entries, grammar = read_vocabulary(COFFEE).entries, read_grammar(export(COFFEE, tmp_path / "a.gram"))
    for entry in entries:
        if entry.role is Role.COMMAND:
            assert {grammar.read(each.text).rule for each in samples(entry, Scope(entries), 8)} == {entry.action}
    assert grammar.read("rinse please") and not grammar.read("please")


def test_imported_jsgf_gives_actions_and_slots():
    grammar = compile_lexicon(parse_vocabulary(JSGF))
    assert grammar.read("i want a big tea and iced coffee").action == "order(item=tea, item2=iced coffee, size=large)"
    assert grammar.read("help me").action == "help"
    assert grammar.read("code two one two").values == {"digits": "two one two"}


def test_a_rhino_context_gives_intents_and_slots():
    grammar = compile_lexicon(parse_vocabulary(RHINO))
    assert grammar.read("please switch off the lights in the hall").action == "changeLight(state=off, where=hall)"
    assert grammar.read("turn on lights").values == {"state": "on"}
    assert grammar.read("set the lights to forty percent").values == {"level": "40"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("context:\n  expressions: [", "not valid YAML"), ("a: 1", "no expressions"), ("[" * 3000, "nest")],
    ids=["cut off", "other", "deep"],
)
def test_other_yaml_is_refused_with_the_cause(text, cause):
    with pytest.raises(VocabularyError, match=f"^a.yml: .*{cause}"):
        parse_vocabulary(text, "a.yml")
