"""Train the shipped models of the five other languages: `python -m vsrphone.training.languages FOLDER`.

FOLDER holds manifests of English speech and of noise, and each language's in a folder named by its code.
"""

import argparse
import dataclasses
from pathlib import Path

from threadpoolctl import threadpool_limits

from vsrphone.acoustic.model import DEFAULT_MODEL, SUFFIX, load_model
from vsrphone.audio.manifest import Clip, read_manifests
from vsrphone.errors import VsrError
from vsrphone.language.codes import ENGLISH, NAMES
from vsrphone.language.pronouncer import pronouncer_for
from vsrphone.paths import MODELS
from vsrphone.training.adaptation import Adapter, Language, language_of
from vsrphone.training.material import Sources
from vsrphone.training.recipes import Adaptation
from vsrphone.training.synthesis import english_words

RECIPE = Adaptation(frames=40_000_000)
MODEL_NAMES = {f"{DEFAULT_MODEL}-{code}": code for code in sorted(NAMES.keys() - {ENGLISH})}
SEED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Those that the command for all shipped models has too."""
    add = parser.add_argument
    add("folder", type=Path, help="manifests of English and of noise, and each language's in a folder such as de/")
    add("--rooms", nargs="+", default=[], metavar="MANIFEST", help="measured impulse responses")
    add("--synthesise", type=int, default=0, metavar="N", help="words from each English voice")
    add("--frames", type=int, metavar="N", help="frames of training (default: the recipe's)")
    add("--work", type=Path, default=Path("work"), help="for checkpoints")
    add("--output", type=Path, default=MODELS, help="the folder for the models")
    add("--jobs", type=int, default=1)


def _clips_in(folder: Path) -> list[Clip]:
    if not (manifests := sorted(folder.glob("*.jsonl"))):
        raise VsrError(f"{folder}: holds no manifests (*.jsonl)")
    return read_manifests(manifests)


def english_in(options: argparse.Namespace) -> Sources:
    clips, pronouncer = _clips_in(options.folder), pronouncer_for(ENGLISH)
    if options.synthesise:
        clips += english_words(clips, pronouncer, options.work, options.synthesise, SEED)
    return Sources(clips, pronouncer, read_manifests(options.rooms))


def languages_in(options: argparse.Namespace) -> list[Language]:
    return [
        language_of(name, _clips_in(options.folder / code), pronouncer_for(code), code, options.work, code)
        for name, code in MODEL_NAMES.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    parser.add_argument("--start-from", default=DEFAULT_MODEL, metavar="MODEL")
    options = parser.parse_args()
    english = dataclasses.replace(english_in(options), start=load_model(options.start_from))
    recipe = dataclasses.replace(RECIPE, frames=options.frames or RECIPE.frames)
    with threadpool_limits(1):
        for model in Adapter(languages_in(options), english, recipe, options.work, SEED, options.jobs).run():
            model.save(options.output / f"{model.name}{SUFFIX}")


if __name__ == "__main__":
    main()
