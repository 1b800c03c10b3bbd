"""Peak memory of `vsrphone recognize` on a short file and on a very long one, both made by repeating some clips."""

import argparse
import contextlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import soundfile

from vsrphone.audio.convert import RATE
from vsrphone.audio.manifest import read_manifest
from vsrphone.evaluation.scoring import load_recordings


def measure(samples: np.ndarray, hours: float, folder: Path) -> dict[str, object]:
    audio, output = folder / "long.wav", folder / "results.jsonl"
    with soundfile.SoundFile(audio, "w", RATE, 1, "ULAW") as file:
        while (missing := round(hours * 3600 * RATE) - file.frames) > 0:
            file.write(samples[:missing])
    peak_bytes = 0
    with output.open("wb") as sink:
        process = subprocess.Popen([sys.executable, "-m", "vsrphone", "recognize", "--json", audio], stdout=sink)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak_bytes = max(peak_bytes, psutil.Process(process.pid).memory_info().rss)
            time.sleep(0.02)
    if process.returncode:
        raise SystemExit(process.returncode)
    results = output.read_bytes().splitlines()
    last_end_s = json.loads(results[-1])["end"] if results else None
    return {"hours": hours, "peak_mb": round(peak_bytes / 1e6), "results": len(results), "last_end_s": last_end_s}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest")
    parser.add_argument("--hours", type=float, default=10)
    options = parser.parse_args()
    clips = read_manifest(options.manifest)[:200]
    samples = np.concatenate([recording.samples for recording in load_recordings(clips)])
    with tempfile.TemporaryDirectory() as folder:
        measure(samples, 0.01, Path(folder))  # compiling the kernels takes more memory than any file
        for hours in (0.1, options.hours):
            print(json.dumps(measure(samples, hours, Path(folder))), flush=True)


if __name__ == "__main__":
    main()
