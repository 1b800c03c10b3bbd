"""Imports flow one way: a part of the package may use only the parts before it."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parent.parent / "vsrphone"
ORDER = """
    errors attention limits paths storage jit text container settings audio
    frontend acoustic language design compiler dictation formats result search recognizer dialogue
    compile_ahead live session __init__ simulator target
    profiling evaluation phone trace gui training cli __main__
""".split()  # noqa: SIM905
CONFINED = {
    "PySide6": ("gui/", "evaluation/plots.py", "cli/window.py"),
    "pyqtgraph": ("gui/", "evaluation/plots.py"),
    "sounddevice": ("audio/devices.py",),
    "av": ("audio/decoder.py",),
    "torch": ("training/",),
    "pocketsphinx": (),
    "benchmarks": (),
}
SOURCES = sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py"))


def imported_names(source):
    """Every import, those inside functions too, as a list of its dotted parts."""
    for node in ast.walk(ast.parse((PACKAGE / source).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{source} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_no_part_imports_a_later_one():
    upward = []
    for source in SOURCES:
        own = source.split("/")[0].removesuffix(".py")
        assert own in ORDER, f"give {own} its place in the order"
        for root, *rest in imported_names(source):
            part = rest[0] if rest and rest[0] in ORDER else "__init__"
            if root == "vsrphone" and ORDER.index(part) > ORDER.index(own):
                upward.append(f"{source} imports {part}")
    assert not upward


@pytest.mark.parametrize("library", CONFINED)
def test_heavy_libraries_stay_where_they_belong(library):
    users = [source for source in SOURCES if any(name[0] == library for name in imported_names(source))]
    assert [source for source in users if not source.startswith(CONFINED[library])] == []
