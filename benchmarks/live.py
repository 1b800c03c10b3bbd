"""The window listens for a long time, with an edit every few seconds: is audio lost, and does memory grow?

The tour's clips are played on the default loudspeaker and heard by the default microphone. With no hardware, run it
under `xvfb-run python -m tests.devices`, which joins the two. Prints a line of JSON each minute, and the totals last.
"""

import argparse
import json
import time
from collections import Counter

import numpy as np
import psutil

from benchmarks.stage import dictionary_words, run_for, staged_window, wait_for_microphone
from vsrphone.audio.files import read_audio
from vsrphone.audio.loudspeaker import Loudspeaker
from vsrphone.gui.content import WindowContent
from vsrphone.gui.editor.document import Document
from vsrphone.gui.tour import STEPS, clips
from vsrphone.live import State

_TURN_S = 4.0
_MINUTE_TURNS = round(60 / _TURN_S)
_EXTRA_ENTRIES = 20


def _edit(document: Document, phrase: str, most: int) -> None:
    if len(document.entries) < most:
        document.add_phrase(phrase)
    else:
        document.remove([document.entries[-_EXTRA_ENTRIES]])


def soak(content: WindowContent, turns: int, drawn_turns: int) -> dict[str, object]:
    """The panels are shown for the first `drawn_turns` of each minute. They record and count all the time."""
    controller, listener, process = content.controller, content.controller.listener, psutil.Process()
    sounds = [read_audio(clips()[phrase.casefold()]) for phrase, _ in STEPS]
    words, most = dictionary_words(2 * turns), len(content.document.entries) + _EXTRA_ENTRIES
    counts, random, memory_mb, loudspeaker = Counter[str](), np.random.default_rng(0), [], Loudspeaker()
    controller.aloud = False  # the phone's tones would take the loudspeaker from the clips
    controller.heard.connect(lambda result, _file: counts.update(results=1, accepted=int(result.accepted)))
    wait_for_microphone(content)
    began_s, captured_before_s, began_cpu_s = time.monotonic(), listener.captured_s, time.process_time()
    for turn in range(turns):
        content.dock_area.setVisible(turn % _MINUTE_TURNS < drawn_turns)
        loudspeaker.play(*sounds[turn % len(sounds)])
        run_for(random.uniform(0, 2))  # so that edits fall before, into and after the phrase
        _edit(content.document, " ".join(words[2 * turn : 2 * turn + 2]), most)
        run_for(max(0, began_s + (turn + 1) * _TURN_S - time.monotonic()))
        counts.update(turns=1, turns_not_listening=int(listener.status.state not in (State.LISTENING, State.SILENT)))
        memory_mb.append(process.memory_info().rss / 1e6)
        elapsed_s = time.monotonic() - began_s
        figures = {
            "elapsed_s": round(elapsed_s, 2),
            # A driver can drop samples without saying so, which would show here.
            "captured_s": round(listener.captured_s - captured_before_s, 2),
            "overflows": listener.overflows,
            **counts,
            "memory_mb": round(memory_mb[-1], 1),
            "cpu_share": round((time.process_time() - began_cpu_s) / elapsed_s, 2),
        }
        if (turn + 1) % _MINUTE_TURNS == 0:
            print(json.dumps(figures), flush=True)
    loudspeaker.close()
    quarters = [round(float(np.median(part)), 1) for part in np.array_split(memory_mb, 4)]
    return {**figures, "memory_mb_by_quarter": quarters, "load": round(psutil.getloadavg()[2], 1)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--drawn-seconds", type=float, default=60, help="of each minute, how long the panels are shown")
    options = parser.parse_args()
    with staged_window() as content:
        turns = max(round(options.minutes * _MINUTE_TURNS), 4)
        print(json.dumps(soak(content, turns, round(options.drawn_seconds / _TURN_S))))


if __name__ == "__main__":
    main()
