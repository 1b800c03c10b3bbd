"""Commands in quiet, over the phone's voice and over its music, and whether it obeys a reply that holds them.

Run it under `xvfb-run python -m tests.devices`. The loudspeaker is led through a room into the microphone, where it
is as loud as the speaker. Prints a line of JSON for each condition.
"""

import argparse
import fcntl
import json
import multiprocessing
import subprocess
import sys
import termios
from collections import Counter
from multiprocessing.connection import Connection

import numpy as np
import soxr
from scipy.signal import fftconvolve

from benchmarks.stage import run_for, run_until, settle, staged_window, wait_for_microphone
from vsrphone import Entry
from vsrphone.audio.convert import RATE
from vsrphone.audio.manifest import read_manifest
from vsrphone.audio.synthesiser import synthesise
from vsrphone.evaluation.rooms import load_rooms
from vsrphone.evaluation.sounds import read_sounds
from vsrphone.phone.tunes import TUNE_RATE, TUNES

_LEVEL, _NOISE = 0.03, 3e-4
_BLOCK = RATE // 25
_RAW = ["--raw", "--format=float32le", "--channels=1", f"--rate={RATE}"]
_TALK = "From the office. The meeting has moved to ten o'clock, and your car is waiting outside the main entrance."


def _room(response: np.ndarray, microphone: str, orders: Connection) -> None:
    """An order is the loudspeaker's gain, and samples to say."""
    played = subprocess.Popen(
        ["parec", *_RAW, "-d", "loudspeaker.monitor", "--latency-msec=40"], stdout=subprocess.PIPE
    )
    heard = subprocess.Popen(["pacat", *_RAW, "-d", microphone, "--latency-msec=200"], stdin=subprocess.PIPE, bufsize=0)
    assert played.stdout and heard.stdin
    air, gain, random = np.zeros(10 * RATE), 1.0, np.random.default_rng(0)
    while True:
        if orders.poll():
            if not (order := orders.recv()):
                break
            gain, said = order
            air[: len(said)] += said
        echo = fftconvolve(np.frombuffer(played.stdout.read(4 * _BLOCK), np.float32), response)
        air[: len(echo)] += gain * echo
        # A backlog in the pipe would stay for good, and delay the echo far beyond a real room's.
        if int.from_bytes(fcntl.ioctl(heard.stdin, termios.FIONREAD, bytes(4)), sys.byteorder) < 16 * _BLOCK:
            heard.stdin.write((air[:_BLOCK] + random.normal(0, _NOISE, _BLOCK)).astype(np.float32).tobytes())
        air = np.pad(air[_BLOCK:], (0, _BLOCK))
    played.terminate()
    heard.terminate()


def _trimmed(samples: np.ndarray) -> np.ndarray:
    power = np.convolve(samples**2, np.ones(160), "same")
    loud = np.flatnonzero(power > power.max() / 300)
    samples = samples[max(loud[0] - 400, 0) : loud[-1] + 800]
    return samples * _LEVEL / samples.std()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commands", help="a manifest")
    parser.add_argument("--room", default="office", help="a name, or measured responses")
    parser.add_argument("--count", type=int, default=20)
    options = parser.parse_args()
    everything = list(zip(read_manifest(options.commands), read_sounds(options.commands, 3600, ()), strict=True))
    clips = [(clip.text, _trimmed(said)) for clip, said in everything[:: len(everything) // options.count]]
    texts, response = sorted({text for text, _ in clips}), load_rooms(options.room)[0]
    music = np.concatenate([*next(iter(TUNES.values())).bars()]), TUNE_RATE
    speech_gain, music_gain = (
        _LEVEL / fftconvolve(soxr.resample(samples.reshape(-1), rate, RATE), response).std()
        for samples, rate in (synthesise(_TALK, "en"), music)
    )
    microphone = subprocess.check_output(["pactl", "get-default-sink"], text=True).strip()
    subprocess.run(["pactl", "load-module", "module-null-sink", "sink_name=loudspeaker", "norewinds=1"], check=True)
    subprocess.run(["pactl", "set-default-sink", "loudspeaker"], check=True)
    orders, theirs = multiprocessing.Pipe()
    multiprocessing.Process(target=_room, args=(response, microphone, theirs), daemon=True).start()
    orders.send((speech_gain, np.zeros(0)))
    with staged_window() as content:
        controller, accepted = content.controller, list[str]()
        content.dock_area.hide()
        own = [Entry("talk", reply=_TALK), Entry("tempt", reply=". ".join([*texts, "Open keypad", "Play music"]))]
        controller.set_entries([*content.document.entries, *map(Entry, texts), *own])
        controller.heard.connect(lambda result, _file: accepted.extend([result.text] * result.accepted))
        wait_for_microphone(content)
        run_for(3)
        for condition in ("speech", "itself", "music", "quiet"):
            counts = Counter[str]()
            controller.perform("play" if condition == "music" else "stop")
            controller.perform("open:home")
            for text, said in clips[: options.count // (4 if condition == "itself" else 1)]:
                settle(content)
                accepted.clear()
                if asking := {"speech": "talk", "itself": "tempt"}.get(condition):
                    controller.phone.act(controller.phone.listening().command(asking))  # type: ignore[arg-type]
                run_for(1.2 if condition != "quiet" else 0.1)
                if condition == "itself":
                    run_until(lambda: not controller.sounds.speaking)
                    text, said = "", said[:0]
                orders.send((music_gain if condition == "music" else speech_gain, said))
                run_for(len(said) / RATE + 2)
                counts.update(tries=1, right=text in accepted, wrong=sum(each != text for each in accepted))
                counts.update(still_speaking=controller.sounds.speaking)
            print(
                json.dumps({"condition": condition, **counts, "overflows": controller.listener.overflows}), flush=True
            )
    orders.send(None)


if __name__ == "__main__":
    main()
