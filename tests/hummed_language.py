"""A made-up language of five hummed sounds, to train on."""

import json

import numpy as np
import soundfile

FORMANTS_HZ = {"a": (800, 1250), "i": (300, 2300), "u": (330, 750), "e": (520, 1800), "o": (1500, 3100)}
UNSEEN = ["aiue", "oeua", "uoai", "eaoi"]


def say(word, random):
    pieces = [np.zeros(random.integers(1500, 2500))]
    for letter in word:
        time = np.arange(random.integers(900, 1400)) / 8000
        # Each formant rings after each pulse of the voice. Pure tones would be a telephone's, which models ignore.
        since_pulse = time % (1 / random.uniform(100, 160))
        rings = (np.sin(2 * np.pi * hz * random.uniform(0.97, 1.03) * since_pulse) for hz in FORMANTS_HZ[letter])
        pieces.append(2 * sum(rings) * np.exp(-300 * since_pulse))
    samples = 0.1 * np.concatenate([*pieces, np.zeros(2400)])
    return samples + random.normal(0, 0.002, len(samples))


def write_language(folder):
    """Sixty words with their manifest, and dictionaries of both kinds that also hold the unseen words."""
    random, lines = np.random.default_rng(0), []
    words = ["".join(random.permutation(list(FORMANTS_HZ))[:3]) for _ in range(60)]
    for index, word in enumerate(words):
        soundfile.write(folder / f"{index}.wav", say(word, random), 8000)
        lines.append(json.dumps({"audio_filepath": f"{index}.wav", "text": word}))
    (folder / "clips.jsonl").write_text("\n".join(lines))
    known = sorted({*words, *UNSEEN})
    (folder / "words.dict").write_text("".join(f"{word} {' '.join(word.upper())}\n" for word in known))
    (folder / "words.tsv").write_text("".join(f"{word}\t{' '.join(word)}\n" for word in known))
    return folder
