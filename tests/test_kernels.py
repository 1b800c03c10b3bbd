import os
import subprocess
import sys
import time

import pytest

from vsrphone.jit import cache as kernel_cache
from vsrphone.jit import kernels


def double(number):
    return 2 * number


_inner = double


def quadruple(number):
    return _inner(_inner(number))


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("VSRPHONE_CACHE", str(tmp_path))
    return tmp_path / "kernels"


def comes_from_cache():
    """As at a new start of the program."""
    compiled = kernels.kernel(double)
    assert compiled(21) == 42
    return bool(compiled.for_python.stats.cache_hits)


@pytest.mark.parametrize(
    "harm",
    [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data[:500] + bytes(200) + data[700:]],
    ids=["emptied", "truncated", "zeroed"],
)
def test_a_damaged_kernel_is_compiled_again_once(cache, harm):
    assert [comes_from_cache(), comes_from_cache()] == [False, True]
    (path,) = cache.rglob("*.kernel")
    path.write_bytes(harm(path.read_bytes()))
    assert [comes_from_cache(), comes_from_cache()] == [False, True]


def test_of_two_processes_that_need_a_kernel_at_once_only_one_compiles_it(cache):
    script = """
import sys
from tests.test_kernels import comes_from_cache
print(flush=True)
sys.stdin.read()
print(comes_from_cache())
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    processes = [subprocess.Popen([sys.executable, "-c", script], **pipes) for _ in range(2)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.close()
    assert sorted(process.stdout.read() for process in processes) == ["False\n", "True\n"]
    assert [process.wait() for process in processes] == [0, 0]


def test_a_kernel_that_only_another_calls_is_not_compiled_for_python(cache, monkeypatch):
    inner = kernels.inline_kernel(double)
    monkeypatch.setitem(globals(), "_inner", inner)
    assert kernels.kernel(quadruple)(5) == 20 and not inner.for_python.signatures


def test_only_other_versions_that_are_long_unused_are_removed(cache):
    current = kernel_cache.fingerprint("vsrphone.audio.convert")
    for name, days in {16 * "a": 31, 16 * "b": 29, current: 400, "not ours": 400}.items():
        (cache / name / "kernel").mkdir(parents=True)
        os.utime(cache / name, 2 * (time.time() - days * 86400,))
    kernels.kernel(double)(1)
    assert {path.parent.name for path in cache.glob("*/kernel")} == {16 * "b", current, "not ours"}
