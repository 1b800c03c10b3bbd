"""The target's flash and RAM by part. Each figure is the length of real bytes, or what the firmware itself asks for."""

from vsrphone.acoustic.model import Model
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.linear import laid_out
from vsrphone.settings import Settings
from vsrphone.simulator.boards import counted_together
from vsrphone.simulator.cores import ARM9
from vsrphone.target.device import Device
from vsrphone.target.firmware import shipped_core
from vsrphone.target.image import lexicon_image, model_image, needs_techniques


def code_bytes(family: str, techniques: bool) -> int:
    core = shipped_core(family)
    return len(core.code) - (0 if techniques else core.symbols["vsr_techniques_bytes"])


def flash_bytes(model: Model, lexicon: Lexicon, settings: Settings | None = None, family: str = ARM9) -> dict[str, int]:
    """`lexicon` is the tree, with a grammar's tables; `texts` are the entries as written."""
    settings = settings or Settings()
    code = code_bytes(family, needs_techniques(model, settings))
    return {"code": code} | model_image(model, settings).parts | lexicon_image(laid_out(lexicon, settings)).parts


def ram_bytes(
    model: Model, lexicon: Lexicon, settings: Settings, stack_bytes: int, family: str = ARM9
) -> dict[str, int]:
    """`stack_bytes` is a `FrameCount`'s. This runs the firmware, so on a first start it waits for the compiler."""
    return Device(model, lexicon, settings, counted_together(family)).memory_bytes() | {"stack": stack_bytes}
