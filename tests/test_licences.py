"""The notice that goes into each firmware export says what the licence files and the model card say."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
NOTICE = (ROOT / "resources/firmware/export/vsrphone-NOTICE.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["LICENSE", "models/cmudict-LICENSE.txt"])
def test_it_holds_the_licences_that_must_be_passed_on_whole(name):
    assert (ROOT / name).read_text(encoding="utf-8") in NOTICE


def test_it_credits_each_corpus_of_the_model_card():
    card = (ROOT / "models/README.md").read_text(encoding="utf-8").partition("## Data")[2]
    corpora = re.findall(r"([^|\n]+) \|[ \d.]*\| [^|]+ \| [^|]+ \|$", card, re.MULTILINE)
    assert len(corpora) > 10
    assert [corpus for corpus in corpora if re.split("[ ,]", corpus.strip())[0] not in NOTICE] == []
