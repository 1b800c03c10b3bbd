"""The compiled kernels on disk, in a folder for each version of their source.

A damaged file counts as missing, two processes do not compile the same kernel, and long-unused versions are removed.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import shutil
import sys
import time
import zlib
from pathlib import Path
from typing import Any

from vsrphone.paths import cache_folder
from vsrphone.storage import write_atomically

UNUSED_DAYS = 30
_LONGEST_WAIT_S = 120  # for another process, which may have been stopped
_SUFFIX = ".kernel"
_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(rb"^from (vsrphone[\w.]*) import ([\w, ]*)", re.MULTILINE)


@functools.cache
def fingerprint(module: str) -> str:
    """A digest of a module's source and of all it imports from this package.

    numba notices a change only in a kernel's own file, and would keep stale copies of the kernels that it calls.
    """
    path = _ROOT / (module.replace(".", "/") + ".py")
    if not path.is_file():
        return ""
    source = path.read_bytes()
    digest = hashlib.sha1(source, usedforsecurity=False)
    for parent, names in _IMPORT.findall(source):
        for imported in [parent, *(parent + b"." + name.strip() for name in names.split(b","))]:
            digest.update(fingerprint(imported.decode()).encode())
    return digest.hexdigest()[:16]


def version_folder(module: str) -> Path:
    """Where a module's kernels are kept. Asking for it counts as using it."""
    folder = _tidied(cache_folder() / "kernels") / fingerprint(module)
    _mark_used(folder)
    return folder


def is_cached(module: str, kernel: str) -> bool:
    return any(version_folder(module).glob(f"{kernel}-*{_SUFFIX}"))


def is_writable() -> bool:
    with contextlib.suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
    return os.access(cache_folder(), os.W_OK)


class KernelFiles:
    """Takes the place of numba's cache files, which it trusts: it would crash on damaged machine code.

    A `key` is numba's, and holds the types of the arguments. After a miss numba compiles the kernel and saves it.
    Until then, other processes that miss it wait.
    """

    def __init__(self, folder: Path, kernel: str) -> None:
        self._folder, self._kernel = folder, kernel
        self._compiling = contextlib.ExitStack()

    def _path(self, key: object) -> Path:
        import numba

        digest = hashlib.sha1(repr((key, numba.__version__, sys.version)).encode(), usedforsecurity=False)
        return self._folder / f"{self._kernel}-{digest.hexdigest()[:16]}{_SUFFIX}"

    def _read(self, key: object) -> Any:
        with contextlib.suppress(Exception):  # a damaged pickle can raise anything
            saved_key, checksum, content = pickle.loads(self._path(key).read_bytes())
            if saved_key == key and checksum == zlib.crc32(content):
                return pickle.loads(content)
        return None

    def load(self, key: object) -> Any:
        if (found := self._read(key)) is None:
            import filelock  # slow to import, and needed only here

            self._compiling.close()
            with contextlib.suppress(OSError, NotImplementedError):  # a time-out is an OSError too
                self._compiling.enter_context(filelock.FileLock(self._path(key).with_suffix(".lock"), _LONGEST_WAIT_S))
            if (found := self._read(key)) is not None:
                self._compiling.close()
        return found

    def save(self, key: object, data: object) -> None:
        from numba.core.serialize import dumps

        with self._compiling, contextlib.suppress(OSError):  # a full disk, say
            content = dumps(data)
            write_atomically(self._path(key), dumps((key, zlib.crc32(content), content)))


def _mark_used(version: Path) -> None:
    with contextlib.suppress(OSError):
        os.utime(version)


def _current_fingerprints() -> set[str]:
    users = [path for path in (_ROOT / "vsrphone").rglob("*.py") if b"vsrphone.jit.kernels" in path.read_bytes()]
    return {fingerprint(".".join(path.relative_to(_ROOT).with_suffix("").parts)) for path in users}


@functools.cache
def _tidied(folder: Path) -> Path:
    """Remove the versions that nothing has used for long. The current ones stay however long the program rested."""
    with contextlib.suppress(OSError):
        versions = [path for path in folder.iterdir() if re.fullmatch("[0-9a-f]{16}", path.name)]
        unused = [path for path in versions if time.time() - path.stat().st_mtime > UNUSED_DAYS * 86400]
        kept = _current_fingerprints() if unused else ()
        for version in unused:
            if version.name in kept:
                _mark_used(version)
            else:
                shutil.rmtree(version, ignore_errors=True)
    return folder
