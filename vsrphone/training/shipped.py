"""Make the shipped acoustic models from their manifests: `python -m vsrphone.training.shipped FOLDER`.

The stages are `large` with `standard` as its pupil and their VAD, `classic`, the five other languages, and last the
confidences. Each leaves checkpoints, so the same command resumes.
"""

import argparse
import dataclasses
from collections.abc import Iterator

from threadpoolctl import threadpool_limits

from vsrphone.acoustic.model import SUFFIX, Model, load_model
from vsrphone.errors import VsrError
from vsrphone.training import languages
from vsrphone.training.adaptation import Adapter
from vsrphone.training.confidence import with_confidence
from vsrphone.training.languages import SEED
from vsrphone.training.material import Material, Sources
from vsrphone.training.recipes import RECIPES, Recipe
from vsrphone.training.trainer import Pupil, Trainer

FAMILIES = {"networks": ("large", "standard"), "classic": ("classic",), "languages": tuple(languages.MODEL_NAMES)}


class Stages:
    """Each stage puts new models in the place of the shipped ones, for the later stages to go on from."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._options, self._run = options, (options.work, SEED, options.jobs)
        self._english = languages.english_in(options)
        self._languages = languages.languages_in(options) if "languages" in options.only else []
        self._models = {name: load_model(name) for names in FAMILIES.values() for name in names}

    def _recipe(self, name: str) -> Recipe:
        return dataclasses.replace(RECIPES[name], frames=self._options.frames or RECIPES[name].frames)

    def _english_from(self, start: Model | None) -> Sources:
        return dataclasses.replace(self._english, start=start)

    def networks(self) -> list[Model]:
        large, standard = (self._models[name] if self._options.onward else None for name in FAMILIES["networks"])
        pupil = Pupil(RECIPES["standard"], standard)
        trainer = Trainer(self._english_from(large), self._recipe("large"), *self._run, pupil)
        # VADs of different runs differ in how often they open in a quiet room, so a proven one is kept.
        return trainer.models(large.vad if large else trainer.vad())

    def classic(self) -> list[Model]:
        trainer = Trainer(self._english, self._recipe("classic"), *self._run)
        return trainer.models(trainer.vad())

    def languages(self) -> list[Model]:
        recipe = dataclasses.replace(languages.RECIPE, frames=self._options.frames or languages.RECIPE.frames)
        *adapted, _ = Adapter(
            self._languages, self._english_from(self._models["standard"]), recipe, *self._run
        ).models()
        return adapted

    def _confident(self, family: str) -> list[Model]:
        models = [self._models[name] for name in FAMILIES[family]]
        if family != "languages":
            materials = (Material(self._english_from(model), *self._run) for model in models)
            return [with_confidence([model], [own], SEED)[0] for model, own in zip(models, materials, strict=True)]
        sources = [own.sources(self._english.rooms, model) for own, model in zip(self._languages, models, strict=True)]
        sources.append(self._english_from(self._models["standard"]))
        return with_confidence(models, [Material(own, *self._run) for own in sources], SEED)

    def run(self) -> Iterator[tuple[str, Model]]:
        """The finished models and their names."""
        stages = {"networks": self.networks, "classic": self.classic, "languages": self.languages}
        chosen = [family for family in FAMILIES if family in self._options.only]
        if not self._options.refit:
            for family in chosen:
                self._models.update(zip(FAMILIES[family], stages[family](), strict=True))
        for family in chosen:
            yield from zip(FAMILIES[family], self._confident(family), strict=True)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    languages.add_arguments(parser)
    add, start = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    add("--only", nargs="+", choices=FAMILIES, default=[*FAMILIES], help="make these, and leave the others as they are")
    start("--onward", action="store_true", help="train the shipped networks further, and keep their VAD")
    start("--refit", action="store_true", help="only fit the shipped models' confidences again")
    options = parser.parse_args(arguments)
    try:
        with threadpool_limits(1):
            for name, model in Stages(options).run():
                model.save(path := options.output / f"{name}{SUFFIX}")
                print(path)
    except VsrError as error:
        parser.exit(1, f"vsrphone: {error}\n")


if __name__ == "__main__":
    main()
