import json
from types import SimpleNamespace

from benchmarks import risk
from vsrphone.evaluation.scoring import Trial
from vsrphone.paths import RESOURCES


def test_an_entry_counts_by_its_rate_of_error_and_one_without_clips_takes_no_place():
    def trials(said, right, wrong):
        return right * [Trial(said, [SimpleNamespace(text=said, accepted=True)])] + wrong * [Trial(said, [])]

    heard = trials("a", 3, 1) + trials("b", 25, 75) + trials("c", 1, 0) + trials("d", 1, 0) + trials("e", 1, 0)
    figures = risk.riskiest_fifth(["filler", *"abcde"], heard, rejecting=False)
    assert figures == {"errors": 76, "in_riskiest_fifth": 25, "best_possible": 75}


def test_the_benchmark_runs_with_another_model(capsys):
    risk.main([str(RESOURCES / "clips/clips.jsonl"), "--model", "classic", "--noise", "white", "--snr", "-30"])
    figures = json.loads(capsys.readouterr().out)
    assert figures["with_rejection"]["errors"] == figures["clips"] == figures["entries"] == 19
