"""Ways through the stem tree, for lists and grammars. `compiler/tree.py` draws its arrays."""

from vsrphone.acoustic.model import SILENCE
from vsrphone.compiler.tree import LINK_BITS, Tree
from vsrphone.jit.integers import int64, uint32
from vsrphone.jit.kernels import inline_kernel, kernel
from vsrphone.language.pronouncer import PAUSE
from vsrphone.search.viterbi import Active


@inline_kernel
def last_node(tree: Tree, node: int) -> int:
    """The node that is left: after a pause's phone, that is the alternative beside it."""
    return uint32(node + (tree.phones[uint32(max(node - 1, 0))] == PAUSE))


@inline_kernel
def sound_of(tree: Tree, node: int) -> int:
    """Its phone; a pause sounds as silence."""
    return uint32(SILENCE if tree.phones[node] == PAUSE else int64(tree.phones[node]))


@kernel
def choose_silent(active: Active, tree: Tree) -> int:
    """List the slots that are in the silence before or after a phrase in `active.chosen`, and return how many."""
    count = 0
    for slot in range(active.state.count):
        active.chosen[uint32(count)] = slot
        count += tree.phones[active.places[slot].node] == SILENCE
    return count


def first_leaf(tree: Tree, stem: int) -> int:
    while tree.links[stem] >> LINK_BITS:
        stem += 1
    return stem
