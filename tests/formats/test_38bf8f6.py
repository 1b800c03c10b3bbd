"""What release 38bf8f6 wrote means what it meant."""

import shutil
from pathlib import Path

import pytest

from vsrphone import Entry, read_vocabulary
from vsrphone.design.design import LIST, PHONE, PRODUCT, Plan
from vsrphone.design.entry import Role
from vsrphone.design.store import VocabularyStore
from vsrphone.language.pronouncer import pronouncer_for

DATA = Path(__file__).parent.parent / "data/38bf8f6"
KETTLE = (
    Entry("hello kettle", role=Role.WAKE),
    Entry("could you", role=Role.BEFORE),
    Entry("thanks", role=Role.AFTER),
    Entry("boil the ocean", role=Role.DECOY),
    Entry("<drink> = tea | (black coffee | coffee) {coffee}", role=Role.LIST),
    Entry("[please] boil water for <drink? Which drink?>", action="boil", screen="idle", leads_to="heating"),
    Entry("stop", action="stop", screen="heating", leads_to="idle", addressed=True),
    Entry("dim the light[s]", action="dim", screen="idle heating"),
)
GERMAN_PHONE = (
    Entry("ruf <contact> an", action="call", screen="home contacts"),
    Entry("Jörg Muster", (), "", "contacts", ("555-0100", "555-0101"), ("mobile", ""), role=Role.CONTACT),
    Entry("die Zentrale", screen="contacts", role=Role.SAMPLE_CONTACT),
    Entry("lauter", ("L AW T AX",), "volume:up"),
)


@pytest.mark.parametrize(
    ("name", "entries", "plan"),
    [
        ("kettle.json", KETTLE, Plan(PRODUCT, ("idle", "heating"))),
        ("kettle.csv", KETTLE, Plan(PRODUCT, ("idle", "heating"))),
        ("phone.json", GERMAN_PHONE, Plan(PHONE, (), "de")),
        ("phone.csv", GERMAN_PHONE, Plan(LIST, (), "de")),
    ],
)
def test_a_file_opens_whole(name, entries, plan):
    design = read_vocabulary(DATA / name, pronouncer_for(plan.language) if name.endswith(".csv") else None)
    assert (design.entries, design.plan, design.skipped) == (entries, plan, ())


def test_a_role_in_the_actions_column_is_told():
    notes = read_vocabulary(DATA / "kettle.csv").notes
    assert [note.line for note in notes if "taken as the entry's role" in note.text] == [2, 3, 4, 5]


def test_an_edit_saves_it_as_version_3(tmp_path):
    store = VocabularyStore(path := shutil.copy(DATA / "kettle.json", tmp_path))
    store.add([own := Entry("rise and shine", action="wake", role=Role.COMMAND)])
    store.save()
    assert '"version": 3' in Path(path).read_text() and read_vocabulary(path).entries == (*KETTLE, own)
