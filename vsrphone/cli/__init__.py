"""The `vsrphone` command. Each subcommand is a module with `add_arguments(parser)` and `run(options) -> int`.

Only the chosen module is imported, and it imports numba and Qt inside `run`, so that help is shown at once.
"""

import argparse
import glob
import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from vsrphone import __version__
from vsrphone.errors import VsrError

COMMANDS = {
    "listen": ("vsrphone.cli.listen", "listen to a microphone in the terminal"),
    "recognize": ("vsrphone.cli.recognize", "recognise audio files"),
    "understand": ("vsrphone.cli.understand", "show what typed sentences do"),
    "evaluate": ("vsrphone.cli.evaluate", "measure errors, false accepts and latency on labelled recordings"),
    "compile": ("vsrphone.cli.compile", "compile a word list, a CSV file or contacts, and report on it"),
    "profile": ("vsrphone.cli.profile", "count the firmware's ARM clocks and bytes over audio files"),
    "export": ("vsrphone.cli.export", "write the C core with a model and a vocabulary, for a device"),
    "compress": ("vsrphone.cli.compress", "code a model's Gaussians another way, and report bytes against errors"),
    "train": ("vsrphone.cli.train", "train an acoustic model from labelled recordings"),
    "adapt": ("vsrphone.cli.adapt", "adapt a model to a new language, from recordings and a dictionary"),
    "bench": ("vsrphone.cli.bench", "measure what each technique buys, as tables and plots"),
}
_WINDOW = "vsrphone.cli.window"
_FILE_METAVARS = ("AUDIO", "MANIFEST", "FILE")
_INTERRUPTED, _PIPE_CLOSED = 130, 141
_Path = TypeVar("_Path", str, Path)


def report(message: object) -> None:
    """Tell the user of a problem, in one line on standard error."""
    print("vsrphone:", " ".join(str(message).splitlines()), file=sys.stderr, flush=True)


def _window_parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:<12}{summary}" for name, (_, summary) in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="vsrphone",
        usage="vsrphone [options]\n       vsrphone COMMAND [options]",
        description="A voice-controlled phone. Without a command it opens the window, listening.",
        epilog=f"commands (each has its own --help):\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"vsrphone {__version__}")
    return parser


def _expanded(path: _Path) -> list[_Path]:
    """Windows' shells leave `*` and `?` to the program. A name that exists, or that matches nothing, stays."""
    matches = [] if os.path.lexists(path) or path == "-" else glob.glob(str(path).replace("[", "[[]"))
    return [type(path)(match) for match in sorted(matches)] or [path]


def _dispatch(arguments: list[str]) -> int:
    if arguments and arguments[0] in COMMANDS:
        command = arguments.pop(0)
        name, summary = COMMANDS[command]
        parser = argparse.ArgumentParser(prog=f"vsrphone {command}", description=f"{summary[0].upper()}{summary[1:]}.")
    else:
        name, parser = _WINDOW, _window_parser()
        if arguments and not arguments[0].startswith("-"):
            parser.error(f"unknown command {arguments[0]!r}; the commands are {', '.join(COMMANDS)}")
    module = importlib.import_module(name)
    module.add_arguments(parser)
    options = parser.parse_intermixed_args(arguments)
    for action in parser._actions:
        if action.metavar in _FILE_METAVARS and isinstance(paths := getattr(options, action.dest, None), list):
            setattr(options, action.dest, [match for path in paths for match in _expanded(path)])
    return module.run(options)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line. The status is 0, 1 after bad input, or 2 after wrong usage."""
    # Nothing here multiplies large matrices, and starting a BLAS thread for each core slows every start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console's code page may lack an entry's letters
    try:
        status = _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
        return status
    except VsrError as error:
        report(error)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more at exit, and would report the closed pipe there.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except OSError as error:
        report(f"{error.filename}: {error.strerror}" if error.filename else error)
    except MemoryError:
        report("out of memory")
    return 1
