"""The bytes that a setup takes on the device."""

from vsrphone.compiler.linear import laid_out
from vsrphone.errors import VsrError
from vsrphone.simulator.boards import DEFAULT_BOARD, Board
from vsrphone.simulator.cores import ARM9
from vsrphone.target.accounts import code_bytes, flash_bytes, ram_bytes
from vsrphone.target.image import needs_techniques
from vsrphone.trace.load import counted_on
from vsrphone.trace.record import Footprint, Setup, Trace
from vsrphone.trace.vocabulary import kind_of


def is_measured(setup: Setup) -> bool:
    """Whether there is nothing left for `measure` to find out."""
    return bool(setup.footprint or setup.problem or not setup.model or kind_of(setup.lexicon) == "dictation")


def measure(setup: Setup) -> None:
    """Fill in its footprint, or the reason why the device cannot hold it. It runs the firmware, which takes a while."""
    if setup.model and not is_measured(setup):
        model, settings = setup.model, setup.settings
        lexicon = laid_out(setup.lexicon, settings) if kind_of(setup.lexicon) == "list" else setup.lexicon
        try:
            setup.footprint = Footprint(flash_bytes(model, lexicon, settings), ram_bytes(model, lexicon, settings, 0))
        except VsrError as error:
            setup.problem = str(error)


def memory_of(setup: Setup | None, trace: Trace, board: Board = DEFAULT_BOARD) -> Footprint:
    """With the deepest stack in the trace. Both memories are empty if they are not known."""
    if not setup or not setup.footprint:
        return Footprint({}, {})
    flash, ram = setup.footprint
    if board.timing.family != ARM9:
        techniques = bool(setup.model and needs_techniques(setup.model, setup.settings))
        flash = flash | {"code": code_bytes(board.timing.family, techniques)}
    stacks = trace.rows["stack_bytes"][counted_on(trace.rows, board)]
    return Footprint(flash, ram | {"stack": int(stacks.max(initial=0))})
