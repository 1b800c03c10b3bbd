"""Other people's Cortex-M4 code, built with the GNU compiler that its authors use and loaded into the simulator."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from vsrphone.errors import TargetError
from vsrphone.simulator.cores import CORTEX_M4
from vsrphone.simulator.machine import CortexMachine

RAM, SIZE = 0x100000, 0x200000
FREE_RAM = 0x140000  # above any program's own variables
_OPTIONS = ("-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16", "-O3", "-w", "-nostartfiles")
_LAYOUT = f"""
SECTIONS {{
    .text 0 : {{ *(.text*) *(.rodata*) }}
    .data {RAM} : {{ *(.data*) *(.bss*) *(COMMON) }}
    end = .;
    /DISCARD/ : {{ *(.ARM.exidx*) }}
}}
"""


def _tool(name: str, *arguments: str | Path) -> str:
    if not (program := shutil.which(f"arm-none-eabi-{name}")):
        raise TargetError(
            "this needs arm-none-eabi-gcc and newlib: apt install gcc-arm-none-eabi libnewlib-arm-none-eabi"
        )
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, check=False)
    if done.returncode:
        raise TargetError(done.stderr)
    return done.stdout


class Foreign:
    """A program on the bare Cortex-M4. `driver` is C that is built with the sources."""

    def __init__(self, sources: Sequence[Path], *options: str, driver: str = "") -> None:
        with tempfile.TemporaryDirectory() as name:
            layout, main, elf, part = (Path(name, file) for file in ("layout.ld", "driver.c", "program.elf", "part"))
            layout.write_text(_LAYOUT, encoding="ascii")
            main.write_text(driver, encoding="ascii")
            _tool("gcc", *_OPTIONS, *options, *sources, main, "-T", layout, "--specs=nosys.specs", "-o", elf)
            rows = [line.split() for line in _tool("nm", "--defined-only", elf).splitlines()]
            _tool("objcopy", "-O", "binary", "-j", ".text", elf, part)
            self.machine = CortexMachine(part.read_bytes(), RAM, SIZE, CORTEX_M4)
            _tool("objcopy", "-O", "binary", "-j", ".data", elf, part)
            self.machine.write(RAM, part.read_bytes())
        self.symbols = {symbol: int(address, 16) for address, _, symbol in rows}

    def clocks(self, function: str, *arguments: int) -> int:
        """From its first instruction to its return. Its result is left in `machine.registers[0]`."""
        self.machine.take_counts()
        self.machine.call(self.symbols[function], *arguments)
        return int(self.machine.take_counts().clocks.sum())
