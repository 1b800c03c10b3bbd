"""Firmware to take away: the core's sources, the flash images as binary files and as C, and what builds them.

Users' texts reach the C only as numbers inside arrays, and as names of letters and digits, so no text can become code.
"""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from anyascii import anyascii

from vsrphone.acoustic.model import Model
from vsrphone.attention import AWAKE_FRAMES, Attention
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
_NEVER = 128  # a least confidence that no result reaches

Screens = Mapping[str, Lexicon | None]  # by name; None where nothing can be said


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
    return "\n".join([f"{declaration} = {{", *fields, "};"])


def _constants(screens: Iterable[str]) -> list[str]:
    """A name in C for each screen."""
    names: list[str] = []
    for number, screen in enumerate(screens):
        name = "VSR_SCREEN_" + ("_".join(re.findall("[A-Z0-9]+", anyascii(screen).upper())) or "ALL")
        while name in names:
            name += f"_{number}"
        names.append(name)
    return names


def _filled(template: str, **values: object) -> bytes:
    text = (firmware.EXPORTED / f"{template}.in").read_text(encoding="utf-8")
    return re.sub(r"@(\w+)@", lambda found: str(values[found[1].lower()]), text).encode()


class _Design:
    """Screens that listen for the same share one task, and tasks their images. The first task is `vsr_task`."""

    def __init__(self, model: Model, lexicon: Lexicon, settings: Settings, screens: Screens, awake: bool) -> None:
        self._model, self._settings = model, settings
        self.model_image, self.techniques = model_image(model, settings).data, needs_techniques(model, settings)
        self.memory_bytes: dict[_Task, int] = {}
        usual = Attention.ADDRESSED if awake else None
        self._number(lexicon, usual)
        spare = next(filter(None, screens.values()), lexicon)  # heard, and never obeyed, where nothing can be said
        self._numbers = {
            name: [self._number(own or spare, attention, obeys=bool(own)) for attention in (usual, Attention.ADDRESSED)]
            for name, own in screens.items()
        }

    def _number(self, lexicon: Lexicon, attention: Attention | None, obeys: bool = True) -> int:
        lexicon = laid_out(lexicon, self._settings)
        settings = core_settings(self._settings, lexicon, self._model, attention)
        task = _Task(
            lexicon_image(lexicon).data, tuple((settings | ({} if obeys else {"least_confidence": _NEVER})).items())
        )
        if task not in self.memory_bytes:
            self.memory_bytes[task] = sum(Device(self._model, lexicon, self._settings).memory_bytes().values())
        return list(self.memory_bytes).index(task)

    def _used(self) -> dict[int, _Task]:
        used = {number for pair in self._numbers.values() for number in pair}
        return {number: task for number, task in enumerate(self.memory_bytes) if number in used}

    def sizes(self) -> Sizes:
        tasks = self._used().values()
        images = len(self.model_image) + sum(map(len, {task.image for task in tasks}))
        return Sizes(images, max(map(self.memory_bytes.__getitem__, tasks)))

    def task_files(self) -> dict[str, bytes]:
        task, memory_bytes = next(iter(self.memory_bytes.items()))
        parts = [
            f'{_NOTICE}\n#include "task.h"',
            _array("const uint32_t vsr_model_image", self.model_image),
            _array("const uint32_t vsr_lexicon_image", task.image),
            _definition("const struct vsr_task vsr_task", task, "vsr_lexicon_image", self.techniques),
        ]
        return {
            "task.h": _filled("task.h", memory=memory_bytes, model=len(self.model_image), lexicon=len(task.image)),
            "task.c": ("\n\n".join(parts) + "\n").encode(),
            "model.bin": self.model_image,
            "lexicon.bin": task.image,
        }

    def screen_files(self, first: str) -> dict[str, bytes]:
        definitions, rows = [], []
        images = {next(iter(self.memory_bytes)).image: "vsr_lexicon_image"}
        for number, task in self._used().items():
            if task.image not in images:
                images[task.image] = f"lexicon_{number}"
                definitions.append(_array(f"static const uint32_t lexicon_{number}", task.image))
            if number:
                declaration = f"static const struct vsr_task task_{number}"
                definitions.append(_definition(declaration, task, images[task.image], self.techniques))
        for screen, numbers in self._numbers.items():
            name = "".join(f"\\{byte:03o}" for byte in c_string(screen)[:-1])
            tasks = ", ".join(f"&task_{number}" if number else "&vsr_task" for number in numbers)
            rows.append(f'    {{"{name}", {tasks}}},')
        used = dict.fromkeys(task.image for task in self._used().values())
        checks = "".join(f" &&\n           vsr_intact({images[image]}, {len(image)})" for image in used)
        constants = dict(zip(self._numbers, _constants(self._numbers), strict=True))
        header = _filled(
            "screens.h",
            names="\n".join(f"    {name}," for name in constants.values()),
            first=constants.get(first) or next(iter(constants.values())),
            memory=f"({self.sizes().memory} + VSR_WIDE_POINTER_BYTES)",
            awake_frames=AWAKE_FRAMES,
        )
        tasks = "".join(f"{definition}\n\n" for definition in definitions)
        return {
            "screens.h": header,
            "screens.c": _filled("screens.c", tasks=tasks, rows="\n".join(rows), checks=checks),
        }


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
    if _is_ours(folder / "task.h"):
        users = ["CMakeLists.txt"] * (not _is_ours(folder / "CMakeLists.txt")) + [_EXAMPLE]
        users += [name for name in files if name.startswith("cortex-m/")]
        files = {name: content for name, content in files.items() if name not in users or not (folder / name).exists()}
    elif taken := [name for name in files if (folder / name).exists()]:
        raise TargetError(f"{folder}: already holds {taken[0]}, which is not from an export; choose another folder")
    for name, content in files.items():
        write_atomically(folder / name, content)


def export(
    folder: Path,
    model: Model,
    lexicon: Lexicon,
    settings: Settings,
    screens: Screens | None = None,
    first_screen: str = "",
    awake: bool = False,
) -> Sizes:
    """`lexicon` becomes `vsr_task`, and without `screens` also the one screen. When `awake`, none sleeps.

    An earlier export in `folder` is replaced, but for its examples. No other file is overwritten.
    """
    design = _Design(model, lexicon, settings, screens or {"": lexicon}, awake)
    files = design.task_files() | design.screen_files(first_screen)
    _write(folder, files | _fixed_files(design.techniques))
    return design.sizes()
