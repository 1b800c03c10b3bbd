"""`vsrphone adapt`: from a manifest and a dictionary to a model of a new language."""

import argparse
import dataclasses
from pathlib import Path

from vsrphone.cli.options import positive_int
from vsrphone.cli.train import add_run_options, prepare_run, save
from vsrphone.training.recipes import Adaptation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("manifests", nargs="+", metavar="MANIFEST", help="recordings in the new language, as JSON Lines")
    add("--dictionary", type=Path, required=True, metavar="FILE", help="a word and its sounds in IPA on each line")
    add("--english", nargs="+", default=[], metavar="MANIFEST", help="English recordings and noise, to keep in the mix")
    add("--espeak", metavar="VOICE", help="add words spoken by this voice of espeak-ng, such as pl")
    add("--start-from", default="standard", metavar="MODEL", help="standard (the default), large, or a model file")
    add("--frames", type=positive_int, metavar="N", help=f"frames of training (default: {Adaptation.frames})")
    add_run_options(parser)


def run(options: argparse.Namespace) -> int:
    output, work = prepare_run(options)

    from threadpoolctl import threadpool_limits

    from vsrphone.acoustic.model import load_model
    from vsrphone.audio.manifest import read_manifests
    from vsrphone.language.pronouncer import DICTIONARY_SUFFIX, default_pronouncer
    from vsrphone.training.adaptation import Adapter, language_of
    from vsrphone.training.ipa_dictionary import build_pronouncer
    from vsrphone.training.material import Sources

    clips, english, rooms = map(read_manifests, (options.manifests, options.english, options.rooms))
    sources = Sources(english, default_pronouncer(), rooms, load_model(options.start_from))
    pronouncer = build_pronouncer(options.dictionary, output)
    language = language_of(output.stem, clips, pronouncer, options.espeak, work)
    recipe = dataclasses.replace(Adaptation(), frames=options.frames or Adaptation.frames)
    with threadpool_limits(1):
        (model,) = Adapter([language], sources, recipe, work, options.seed, options.jobs).run()
    save(model, output)
    print(f"Use it with: --model {output} --dictionary {output.with_suffix(DICTIONARY_SUFFIX)}")
    return 0
