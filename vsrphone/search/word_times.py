"""When each word was said: the winning phones are aligned once more, so the searches need not carry times."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.emission import MAX_SCORE, all_scores
from vsrphone.acoustic.model import SILENCE, Model
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.tree import Tree, subtree_end
from vsrphone.frontend.spectrum import FRAME_SECONDS
from vsrphone.jit.kernels import inline_kernel, kernel
from vsrphone.language.pronouncer import PAUSE
from vsrphone.result import Word
from vsrphone.search.recording import FRAMES, Recording
from vsrphone.search.viterbi import SEGMENTS, through_segment

_DEAD = 1 << 61
_PAUSE_PENALTY = 24  # without it, the closure of a stop passes for a pause


class Said(NamedTuple):
    """A phrase of a result."""

    text: str
    spoken: list[bytes]  # the phones of each spoken word
    confidences: list[float]  # of each spoken word


def spoken_words(lexicon: Lexicon, leaf: int) -> list[bytes]:
    """The phones of each word on the way to a leaf."""
    tree, stem, nodes = lexicon.tree, 0, b""
    while stem != leaf:
        stem = _child_towards(tree, stem, leaf)
        nodes += tree.phones[tree.first_node[stem] : tree.first_node[stem + 1]].tobytes()
    first, *later = nodes[:-1].split(bytes([PAUSE]))
    return [first, *(word[1:] for word in later)]  # the phone after a pause has two nodes


@inline_kernel
def _child_towards(tree: Tree, stem: int, leaf: int) -> int:
    stem += 1
    while subtree_end(tree, stem) <= leaf:
        stem = subtree_end(tree, stem)
    return stem


def timed_words(
    model: Model, recording: Recording, phrases: Sequence[Said], garbage: int = MAX_SCORE
) -> tuple[Word, ...]:
    """`garbage` is as in `frames.py`. There are no times if the frames are too few for the phones."""
    # A node is the phone before, its own, and the two nodes that lead to it. A word has two nodes for its first phone.
    nodes, pauses = [(SILENCE, SILENCE, -1, -1)], [0]
    last, tips = SILENCE, (0, 0)
    for word in (word for phrase in phrases for word in phrase.spoken):
        nodes += [(SILENCE, word[0], pauses[-1], pauses[-1]), (last, word[0], *tips)]
        last, tips = word[0], (len(nodes) - 2, len(nodes) - 1)
        for phone in word[1:]:
            nodes.append((last, phone, *tips))
            last, tips = phone, (len(nodes) - 1, len(nodes) - 1)
        pauses.append(len(nodes))
        nodes.append((last, SILENCE, *tips))
    count = recording.frames
    kept = np.arange(max(count - FRAMES, 0), count) % FRAMES
    table = np.array(nodes)
    penalties = model.loop_penalty, model.skip_penalty
    units = model.tying[table[:, 0], table[:, 1]]
    scores = all_scores(model.hmm, recording.vectors[kept], units)
    scores[:, SILENCE] = np.minimum(scores[:, SILENCE], recording.rises[kept].astype(int) + garbage)
    onsets = _align(scores, units, table[:, 2:].copy(), *penalties)
    if onsets[-1] < 0:
        return ()
    seconds = np.append(recording.times[kept], recording.times[kept[-1]] + 1).clip(0) * FRAME_SECONDS
    starts = [onsets[pause + 1 : pause + 3].max() for pause in pauses[:-1]]
    ends = [onsets[pause] if onsets[pause] >= 0 else onsets[pause + 2] for pause in pauses[1:]]
    timed, first = [], 0
    for text, words, confidences in phrases:
        remaining = iter(confidences)
        for written, spoken in written_words(text, len(words)):
            start, end = float(seconds[starts[first]]), float(seconds[ends[first + spoken - 1]])
            timed.append(Word(written, start, end, min(next(remaining) for _ in range(spoken))))
            first += spoken
    return tuple(timed)


def written_words(text: str, spoken: int) -> list[tuple[str, int]]:
    """Each with its number of spoken words. What lies between the plain words at both ends ("101") stays together."""
    words = text.split()
    if len(words) == spoken:
        return [(word, 1) for word in words]

    def is_plain(word: str) -> bool:
        return word.isalpha() and not word.isupper()

    most = min(len(words), spoken) - 1
    head = list(takewhile(is_plain, words[:most]))
    tail = list(takewhile(is_plain, words[::-1][: most - len(head)]))[::-1]
    middle = " ".join(words[len(head) : len(words) - len(tail)]), spoken - len(head) - len(tail)
    return [*((word, 1) for word in head), middle, *((word, 1) for word in tail)]


def _align(scores: np.ndarray, units: np.ndarray, sources: np.ndarray, loop: int, skip: int) -> np.ndarray:
    """For each node, the frame at which its own phone begins; -1 if the best path avoids it."""
    tokens, exits = np.full((len(units), 2 * SEGMENTS), _DEAD), np.full((len(scores) + 1, len(units)), _DEAD)
    tokens[0, -1] = exits[0, 0] = 0
    _pass_tokens(scores, units, sources, (loop << 32, skip << 32), tokens, exits)
    onsets = np.full(len(units), -1)
    node, token = len(units) - 1, int(tokens[-1].min())
    while node and token < _DEAD:
        onsets[node], entered = token & 0xFFFF, token >> 16 & 0xFFFF
        token, node = min((exits.item(entered, source), source) for source in sources[node].tolist())
    return onsets


@kernel
def _pass_tokens(
    scores: np.ndarray,
    units: np.ndarray,
    sources: np.ndarray,
    penalties: tuple[int, int],
    tokens: np.ndarray,
    exits: np.ndarray,
) -> None:
    """A token is `score << 32 | frame at which its node was entered << 16 | frame at which the node's phone began`."""
    loop, skip = penalties
    for frame in range(len(scores)):
        for node in range(len(units)):
            arriving = min(exits[frame, sources[node, 0]], exits[frame, sources[node, 1]]) if node else _DEAD
            penalty = _PAUSE_PENALTY if units[node, 2] == SILENCE else 0
            arriving = ((arriving >> 32) + penalty) << 32 | frame << 16 | len(scores)
            for segment in range(SEGMENTS):
                staying, leaving = through_segment(tokens[node, 2 * segment], tokens[node, 2 * segment + 1], loop, skip)
                score = np.int64(scores[frame, units[node, segment]]) << 32
                tokens[node, 2 * segment] = (arriving >> 16 << 16 | frame if segment == 1 else arriving) + score
                tokens[node, 2 * segment + 1], arriving = staying + score, leaving
            exits[frame + 1, node] = through_segment(tokens[node, 4], tokens[node, 5], loop, skip)[1]
