"""Phones for words that no dictionary has: a beam search through a joint-sequence n-gram model.

A graphone is a letter with the none, one or two phones that it stands for. Graphone 0 is the word's boundary, and
the others are sorted by letter. The n-grams form a trie, stored level by level with node 0 as the empty history:

    graphones[node]   the n-gram's last graphone; a node's children are adjacent, and sorted by it
    children[node]    how many children it has
    costs[node]       -log p(last graphone | the ones before), in steps of 1/COSTS_PER_NAT nats
    backoffs[node]    the cost of dropping its oldest graphone, when the next one is not among its children
"""

from pathlib import Path

import numpy as np

from vsrphone import container
from vsrphone.jit.kernels import kernel
from vsrphone.language.dictionary import MAX_PHONES

KIND = container.Kind(b"LTS ", "letter-to-sound", 2)
LETTERS = "$'abcdefghijklmnopqrstuvwxyz"  # the alphabet of version 1, which names none; "$" is the boundary
COSTS_PER_NAT = 12
MAX_ORDER = 12
_BEAM_PATHS = 40
_BEAM_COST = 11 * COSTS_PER_NAT


class LetterToSound:
    def __init__(self, contents: container.Contents) -> None:
        self.phones = contents.names("phones", MAX_PHONES)
        alphabet = contents.names("alphabet", 256) if "alphabet" in contents.meta else LETTERS
        self.codes = {letter: code for code, letter in enumerate(alphabet) if code}
        letters = contents.array("letters", np.uint8, None)
        sounds = contents.array("sounds", np.uint8, len(letters), 2)
        graphones = contents.array("graphones", np.uint16, None)
        children = contents.array("children", np.uint16, len(graphones))
        costs = contents.array("costs", np.uint8, len(graphones))
        backoffs = contents.array("backoffs", np.int8, len(graphones))
        in_order = np.all(letters[:-1] <= letters[1:]) and np.array_equal(np.unique(letters), range(len(alphabet)))
        contents.require(in_order and sounds.max() < len(self.phones), "the graphones are out of range")
        whole = children.sum() + 1 == len(graphones) and children[0] == len(letters) > graphones.max()
        contents.require(whole, "the n-grams do not form a tree")
        first_child = np.concatenate([[1], 1 + np.cumsum(children, dtype=np.int64)]).astype(np.int32)
        shorter = _link_histories(contents, first_child, graphones, len(letters))
        first_graphone = np.searchsorted(letters, np.arange(len(alphabet) + 1)).astype(np.int32)
        self._trie = (first_graphone, first_child, graphones, costs, backoffs, shorter)
        self._sounds = [bytes(pair).replace(b"\0", b"") for pair in sounds]

    @classmethod
    def load(cls, path: Path) -> "LetterToSound":
        return cls(container.read(KIND, path))

    def guess(self, word: str) -> list[tuple[bytes, float]]:
        """Pronunciations as phone indices, best first, each with its cost in nats above the best one's.

        Characters outside its alphabet, which `codes` holds, are ignored.
        """
        codes = np.array([*(self.codes[letter] for letter in word.lower() if letter in self.codes), 0], np.int32)
        paths = np.zeros((len(codes) + 1, _BEAM_PATHS, 4), np.int32)
        spelt = np.zeros((_BEAM_PATHS, len(codes)), np.int32)
        count = _search(codes, *self._trie, paths, spelt, np.zeros(len(self._sounds), np.bool_))
        costs: dict[bytes, int] = {}
        for graphones, cost in zip(spelt[:count].tolist(), paths[-1, :count, _COST].tolist(), strict=True):
            costs.setdefault(b"".join(map(self._sounds.__getitem__, graphones)), cost)
        costs.pop(b"", None)
        best = min(costs.values(), default=0)
        return [(phones, (cost - best) / COSTS_PER_NAT) for phones, cost in costs.items()]


def _link_histories(contents: container.Contents, first_child: np.ndarray, last: np.ndarray, kinds: int) -> np.ndarray:
    """For each n-gram, the node of the same without its oldest graphone."""
    parents = np.concatenate([[-1], np.repeat(np.arange(len(last)), np.diff(first_child))])
    keys = parents * kinds + last
    contents.require(np.all(np.diff(keys) > 0), "the n-grams are out of order")
    shorter = np.zeros(len(last), np.int32)
    start = first_child[1]
    for _ in range(MAX_ORDER):
        level = slice(start, first_child[start])
        wanted = shorter[parents[level]].astype(np.int64) * kinds + last[level]
        shorter[level] = np.searchsorted(keys[:start], wanted).clip(max=start - 1)
        contents.require(np.array_equal(keys[shorter[level]], wanted), "an n-gram lacks its shorter form")
        start = level.stop
    contents.require(start == len(last), "the n-grams are too long")
    return shorter


_COST, _NODE, _GRAPHONE, _FROM = range(4)


@kernel
def _search(
    codes: np.ndarray,
    first_graphone: np.ndarray,
    first_child: np.ndarray,
    graphones: np.ndarray,
    costs: np.ndarray,
    backoffs: np.ndarray,
    shorter: np.ndarray,
    paths: np.ndarray,
    spelt: np.ndarray,
    seen: np.ndarray,
) -> int:
    """Fill `paths[i]` with the best paths through `i` letters and `spelt` with the whole ones; return their number."""
    paths[0, 0, _NODE] = 1  # the boundary's unigram
    count = 1
    for position in range(len(codes)):
        low, high = first_graphone[codes[position]], first_graphone[codes[position] + 1]
        old_count, count = count, 0
        for path in range(old_count):
            cost, history = paths[position, path, _COST], paths[position, path, _NODE]
            for graphone in range(low, high):
                seen[graphone] = False
            while True:
                child, end = first_child[history], first_child[history + 1]
                while child < end:
                    middle = (child + end) // 2
                    child, end = (middle + 1, end) if graphones[middle] < low else (child, middle)
                while child < first_child[history + 1] and graphones[child] < high:
                    if not seen[graphones[child]]:
                        seen[graphones[child]] = True
                        count = _insert(paths[position + 1], count, cost + costs[child], child, graphones[child], path)
                    child += 1
                if history == 0:
                    break
                cost, history = cost + backoffs[history], shorter[history]
    for rank in range(count):
        path = rank
        for position in range(len(codes), 0, -1):
            spelt[rank, position - 1] = paths[position, path, _GRAPHONE]
            path = paths[position, path, _FROM]
    return count


@kernel
def _insert(beam: np.ndarray, count: int, cost: int, node: int, graphone: int, origin: int) -> int:
    """Put a path into `beam`, which is sorted by cost and holds `count` paths, and return the new count."""
    full = count == len(beam)
    if count and (cost > beam[0, _COST] + _BEAM_COST or (full and cost >= beam[count - 1, _COST])):
        return count
    place = count - 1 if full else count
    while place and beam[place - 1, _COST] > cost:
        for field in range(4):
            beam[place, field] = beam[place - 1, field]
        place -= 1
    beam[place, _COST], beam[place, _NODE], beam[place, _GRAPHONE], beam[place, _FROM] = cost, node, graphone, origin
    return count if full else count + 1
