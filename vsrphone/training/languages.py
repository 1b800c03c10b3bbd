"""Train the shipped models of the five other languages: `python -m vsrphone.training.languages FOLDER`.

FOLDER holds manifests of English speech and of noise, and each language's in a folder named by its code.
"""

import argparse
import dataclasses
from pathlib import Path

from threadpoolctl import threadpool_limits

from vsrphone.acoustic.model import DEFAULT_MODEL, SUFFIX, load_model
from vsrphone.audio.manifest import read_manifests
from vsrphone.language.codes import ENGLISH, NAMES
from vsrphone.language.pronouncer import pronouncer_for
from vsrphone.paths import MODELS
from vsrphone.training.adaptation import Adapter, language_of
from vsrphone.training.material import Sources
from vsrphone.training.recipes import Adaptation
from vsrphone.training.synthesis import english_words

RECIPE = Adaptation(frames=40_000_000)


def adapter_for(options: argparse.Namespace, recipe: Adaptation) -> Adapter:
    languages = []
    for code in NAMES.keys() - {ENGLISH}:
        clips = read_manifests(sorted((options.folder / code).glob("*.jsonl")))
        name = f"{DEFAULT_MODEL}-{code}"
        languages.append(language_of(name, clips, pronouncer_for(code), code, options.work, code))
    english, rooms = read_manifests(sorted(options.folder.glob("*.jsonl"))), read_manifests(options.rooms)
    if options.synthesise:
        english += english_words(english, pronouncer_for(ENGLISH), options.work, options.synthesise, 1)
    sources = Sources(english, pronouncer_for(ENGLISH), rooms, load_model(options.start_from))
    return Adapter(sorted(languages, key=lambda own: own.name), sources, recipe, options.work, 1, options.jobs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rooms", nargs="+", default=[], metavar="MANIFEST", help="measured impulse responses")
    parser.add_argument("--synthesise", type=int, default=0, metavar="N", help="words from each English voice")
    parser.add_argument("--start-from", default=DEFAULT_MODEL, metavar="MODEL")
    parser.add_argument("--frames", type=int, default=RECIPE.frames)
    parser.add_argument("--work", type=Path, default=Path("work"), help="for checkpoints")
    parser.add_argument("--output", type=Path, default=MODELS, help="the folder for the models")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    with threadpool_limits(1):
        for model in adapter_for(options, dataclasses.replace(RECIPE, frames=options.frames)).run():
            model.save(options.output / f"{model.name}{SUFFIX}")


if __name__ == "__main__":
    main()
