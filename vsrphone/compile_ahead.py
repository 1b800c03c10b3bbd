"""A first start on two cores: another process compiles a search into the cache, while this one compiles the rest.

Whoever needs a kernel that is being compiled waits for it (`jit/cache.py`), so callers need do nothing more.
"""

import atexit
import contextlib
import os
import subprocess
import sys
from pathlib import Path

from vsrphone.jit.cache import is_cached, is_writable

LIST, GRAMMAR, DICTATION = "list", "grammar", "dictation"
# The kernel that takes longest to compile in each search.
_KERNELS = {
    LIST: ("vsrphone.search.frames", "advance_list"),
    GRAMMAR: ("vsrphone.search.frames", "advance_grammar"),
    DICTATION: ("vsrphone.search.dictation_search", "search_frame"),
}
_PARENT = Path(__file__).resolve().parent.parent  # started here, a process finds this very package


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def compile_ahead(*searches: str) -> None:
    """Begin to compile, in this order, those that the cache lacks. It returns at once."""
    missing = [search for search in searches if not is_cached(*_KERNELS[search])]
    if missing and usable_cores() > 1 and is_writable():
        nowhere = subprocess.DEVNULL
        with contextlib.suppress(OSError):  # then they are compiled here, when they are needed
            command = [sys.executable, "-m", __name__, *missing]
            process = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, cwd=_PARENT)
            atexit.register(process.wait)
            atexit.register(process.kill)


def _compile(search: str) -> None:
    import numpy as np

    from vsrphone.acoustic.model import load_model
    from vsrphone.compiler.lexicon import compile_plain
    from vsrphone.dictation.lexicon import load_dictation
    from vsrphone.formats.grammar import parse_grammar
    from vsrphone.frontend.projection import DIMENSIONS
    from vsrphone.frontend.stream import PROJECTED, Rows
    from vsrphone.recognizer import decoder_for
    from vsrphone.settings import Settings

    if search == DICTATION:
        decoder = decoder_for(load_dictation(), load_model("classic"), Settings())
    else:
        lexicon = compile_plain(["yes"]) if search == LIST else parse_grammar("public <word> = yes;")
        decoder = decoder_for(lexicon, load_model("classic"), Settings())
    rows = Rows(np.full(8, PROJECTED, np.uint8), np.zeros(8, np.int8), np.zeros((8, DIMENSIONS), np.int8))
    decoder.advance(rows, 0, len(rows.fates), 0)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        _compile(name)
