"""How well saying a word corrects its phones: `python -m benchmarks.spoken_phones MANIFEST...`.

Each clip is decoded with the dictionary's pronunciation as the guide, with one of its phones changed at random to
another vowel or consonant, and with no guide. Phone errors are against the dictionary, in percent.
"""

import argparse
import json
import random
from collections import Counter

from vsrphone.acoustic.model import DEFAULT_MODEL, load_model
from vsrphone.evaluation.task import load_task
from vsrphone.language.pronouncer import default_pronouncer
from vsrphone.search.spoken_phones import EDIT_COST, follow_guide, speech_scores
from vsrphone.training.letter_to_sound import edit_distance


def _spoil(phones: bytes, names: tuple[str, ...], chance: random.Random) -> bytes:
    place = chance.randrange(len(phones))
    is_vowel = [name[0] in "AEIOU" for name in names]
    others = [p for p in range(1, len(names)) if p != phones[place] and is_vowel[p] == is_vowel[phones[place]]]
    return phones[:place] + bytes([chance.choice(others)]) + phones[place + 1 :]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifests", nargs="+", help="of single words")
    parser.add_argument("--model", default=DEFAULT_MODEL)
    parser.add_argument("--clips", type=int, help="use at most this many")
    parser.add_argument("--edit-cost", type=int, nargs="+", default=[EDIT_COST], help="costs to compare")
    options = parser.parse_args()
    model, pronouncer, chance = load_model(options.model), default_pronouncer(), random.Random(0)
    cases = [
        (speech_scores(recording.samples, model), listed, _spoil(listed[0], model.phones, chance))
        for recording in load_task(options.manifests, options.clips).recordings
        if (listed := pronouncer.lookup(recording.text))
    ]
    phones = sum(len(listed[0]) for _, listed, _ in cases)
    for cost in options.edit_cost:
        errors: Counter[str] = Counter()
        for scores, listed, spoilt in cases:
            guides = {"right_guide": listed[0], "wrong_guide": spoilt, "no_guide": b""}
            found = {name: follow_guide(scores, guide, model, cost).phones for name, guide in guides.items()}
            for name, heard in (found | {"wrong_guide_itself": spoilt}).items():
                errors[name] += min(edit_distance(heard, variant) for variant in listed)
        rates = {name: round(100 * count / phones, 1) for name, count in errors.items()}
        print(json.dumps({"edit_cost": cost, "clips": len(cases), **rates}), flush=True)


if __name__ == "__main__":
    main()
