"""Firmware to take away: the core's sources, the flash images as binary files and as C, and what builds them.

Users' texts reach the C only as numbers inside arrays, and as names of letters and digits, so no text can become code.
"""

import re
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from anyascii import anyascii

from vsrphone.acoustic.model import Model
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.linear import laid_out
from vsrphone.errors import TargetError
from vsrphone.settings import Settings
from vsrphone.storage import write_atomically
from vsrphone.target import firmware
from vsrphone.target.actions import c_string
from vsrphone.target.device import Device
from vsrphone.target.image import core_settings, lexicon_image, model_image, needs_techniques

_NOTICE = "/* Written by `vsrphone export`. */"
_EXAMPLE = "example.c"
# Sources of release 9cad8fa that have other names now. Left beside the new ones, they would break `cc *.c`.
_RENAMED = ("composition.c", "loop.c", "phrase_ends.c", "sentence.c", "stems.c")
_FIRST_EXAMPLE_CRC = 0xED3FD68F  # of that release's, which gives way to today's unless it was edited


class Screen(NamedTuple):
    """`awake` is for the seconds after a wake phrase or a command. Without such a phrase, it is `lexicon` again."""

    name: str
    lexicon: Lexicon
    awake: Lexicon


class Sizes(NamedTuple):
    """In bytes, for all screens together, without the code and the stack."""

    images: int
    memory: int


class _Task(NamedTuple):
    image: bytes
    settings: tuple[tuple[str, int], ...]


def _array(declaration: str, image: bytes) -> str:
    words = [f"{word:#010x}," for word in np.frombuffer(image, "<u4").tolist()]
    lines = ["    " + " ".join(words[start : start + 8]) for start in range(0, len(words), 8)]
    return "\n".join([f"{declaration}[] = {{", *lines, "};"])


def _definition(declaration: str, task: _Task, lexicon: str, techniques: bool) -> str:
    fields = ["    .model = vsr_model_image,", f"    .lexicon = {lexicon},"]
    fields += [f"    .settings.{name} = {value}," for name, value in task.settings]
    fields += ["    .techniques = vsr_techniques,"] if techniques else []
    return "\n".join([_array(f"static const uint32_t {lexicon}", task.image), "", f"{declaration} = {{", *fields, "};"])


def _constants(screens: Sequence[Screen]) -> list[str]:
    """A name in C for each screen."""
    names: list[str] = []
    for number, screen in enumerate(screens):
        name = "VSR_SCREEN_" + ("_".join(re.findall("[A-Z0-9]+", anyascii(screen.name).upper())) or "ALL")
        while name in names:
            name += f"_{number}"
        names.append(name)
    return names


def _filled(template: str, **values: object) -> bytes:
    text = (firmware.EXPORTED / f"{template}.in").read_text(encoding="utf-8")
    return re.sub(r"@(\w+)@", lambda found: str(values[found[1].lower()]), text).encode()


class _Design:
    """Screens that listen for the same share one task. The first task is `vsr_task`."""

    def __init__(self, model: Model, lexicon: Lexicon, settings: Settings, screens: Sequence[Screen]) -> None:
        self._model, self._settings, self._screens = model, settings, screens
        self.model_image, self.techniques = model_image(model, settings).data, needs_techniques(model, settings)
        self.memory_bytes: dict[_Task, int] = {}
        self._number(lexicon)
        self._numbers = [(self._number(screen.lexicon), self._number(screen.awake)) for screen in screens]

    def _number(self, lexicon: Lexicon) -> int:
        lexicon = laid_out(lexicon, self._settings)
        task = _Task(lexicon_image(lexicon).data, tuple(core_settings(self._settings, lexicon, self._model).items()))
        if task not in self.memory_bytes:
            self.memory_bytes[task] = sum(Device(self._model, lexicon, self._settings).memory_bytes().values())
        return list(self.memory_bytes).index(task)

    def _used(self) -> dict[int, _Task]:
        used = {number for pair in self._numbers for number in pair}
        return {number: task for number, task in enumerate(self.memory_bytes) if number in used}

    def sizes(self) -> Sizes:
        tasks = self._used().values()
        images = len(self.model_image) + sum(len(task.image) for task in tasks)
        return Sizes(images, max(map(self.memory_bytes.__getitem__, tasks)))

    def task_files(self) -> dict[str, bytes]:
        task, memory_bytes = next(iter(self.memory_bytes.items()))
        model = _array("const uint32_t vsr_model_image", self.model_image)
        definition = _definition("const struct vsr_task vsr_task", task, "lexicon", self.techniques)
        return {
            "task.h": _filled("task.h", memory=memory_bytes, model=len(self.model_image), lexicon=len(task.image)),
            "task.c": f'{_NOTICE}\n#include "task.h"\n\n{model}\n\n{definition}\n'.encode(),
            "model.bin": self.model_image,
            "lexicon.bin": task.image,
        }

    def screen_files(self, first: int, awake_frames: int) -> dict[str, bytes]:
        definitions, checks, rows = [], [], []
        for number, task in self._used().items():
            if number:
                lexicon = f"lexicon_{number}"
                definitions += [
                    _definition(f"static const struct vsr_task task_{number}", task, lexicon, self.techniques)
                ]
            image = (
                f"lexicon_{number}, sizeof lexicon_{number}" if number else "vsr_task.lexicon, VSR_TASK_LEXICON_BYTES"
            )
            checks.append(f" &&\n           vsr_intact({image})")
        for screen, numbers in zip(self._screens, self._numbers, strict=True):
            name = "".join(f"\\{byte:03o}" for byte in c_string(screen.name)[:-1])
            tasks = ", ".join(f"&task_{number}" if number else "&vsr_task" for number in numbers)
            rows.append(f'    {{"{name}", {tasks}}},')
        constants, alone = _constants(self._screens), list(self._used()) == [0]
        header = _filled(
            "screens.h",
            names="\n".join(f"    {name}," for name in constants),
            first=constants[first],
            memory="VSR_TASK_MEMORY_BYTES" if alone else f"({self.sizes().memory} + VSR_WIDE_POINTER_BYTES)",
            awake_frames=awake_frames,
        )
        tasks = "".join(f"{definition}\n\n" for definition in definitions)
        source = _filled("screens.c", tasks=tasks, rows="\n".join(rows), checks="".join(checks))
        return {"screens.h": header, "screens.c": source}


def _fixed_files(techniques: bool) -> dict[str, bytes]:
    files = {path.name: path.read_bytes() for path in (*firmware.sources(techniques), *firmware.headers())}
    sources = [*(name for name in files if name.endswith(".c")), "task.c", "screens.c"]
    files["CMakeLists.txt"] = _filled("CMakeLists.txt", sources="\n".join(f"    {name}" for name in sources))
    others = (path for path in sorted(firmware.EXPORTED.rglob("*.*")) if path.suffix != ".in")
    return files | {path.relative_to(firmware.EXPORTED).as_posix(): path.read_bytes() for path in others}


def _is_ours(path: Path) -> bool:
    return path.is_file() and b"Written by `vsrphone export`" in path.read_bytes()[:100]


def _write(folder: Path, files: dict[str, bytes]) -> None:
    if folder.exists() and not folder.is_dir():
        raise TargetError(f"{folder}: not a folder")
    if not _is_ours(folder / "task.h"):
        taken = [name for name in files if (folder / name).exists()]
    else:
        example = folder / _EXAMPLE
        edited = example.exists() and zlib.crc32(example.read_bytes()) != _FIRST_EXAMPLE_CRC
        users = ["CMakeLists.txt"] * (not _is_ours(folder / "CMakeLists.txt")) + [_EXAMPLE] * edited
        users += [name for name in files if name.startswith("cortex-m/")]
        files = {name: content for name, content in files.items() if name not in users or not (folder / name).exists()}
        # The first release had none of these, so beside its export they are the user's.
        newer = ("screens.h", "screens.c", "actions.c", "products.h", "products.c", "cortex_m4.S")
        taken = [] if _is_ours(folder / "screens.h") else [name for name in newer if (folder / name).exists()]
    if taken:
        raise TargetError(f"{folder}: already holds {taken[0]}, which is not from an export; choose another folder")
    for path in (folder / name for name in _RENAMED if _is_ours(folder / "task.h")):
        if path.is_file() and b" vsrphone/search/" in path.read_bytes():  # each names the module that it mirrors
            path.unlink()
    for name, content in files.items():
        write_atomically(folder / name, content)


def export(
    folder: Path,
    model: Model,
    lexicon: Lexicon,
    settings: Settings,
    screens: Sequence[Screen] = (),
    first_screen: int = 0,
    awake_frames: int = 0,
) -> Sizes:
    """`lexicon` becomes `vsr_task`, and without `screens` also the one screen.

    An earlier export in `folder` is replaced, but for its examples. No other file is overwritten.
    """
    design = _Design(model, lexicon, settings, screens or [Screen("", lexicon, lexicon)])
    files = design.task_files() | design.screen_files(first_screen, awake_frames)
    _write(folder, files | _fixed_files(design.techniques))
    return design.sizes()
