"""./run's set-up, in a copy of the checkout on a machine whose apt and pip are stand-ins."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins are scripts, and one of them is apt")

# One script under several names. It keeps the machine's state in a file, and behaves as the real programs do.
STAND_IN = """
import json, os, pathlib, signal, sys

name, arguments = os.path.basename(sys.argv[0]), sys.argv[1:]
file = pathlib.Path(os.environ["MACHINE"])
state = json.loads(file.read_text())

def end(complaint=None):
    file.write_text(json.dumps(state))
    sys.exit(complaint)

def after(word):
    return [argument for argument in arguments[arguments.index(word) + 1 :] if not argument.startswith("-")]

if name == "sudo":
    os.execvp(arguments[0], arguments)
if name == "dpkg-query":
    print("".join(f"installed {package} \\n" for package in state["installed"]))
if name == "apt-get" and "update" in arguments:
    state["lists"] = state["online"]
elif name == "apt-get" and not state["lists"]:
    end("E: Unable to locate package")
elif name == "apt-get" and "download" in arguments:
    for package in after("download"):
        pathlib.Path(package + ".deb").touch()
elif name == "apt-get":
    added = after("install") + ["libtdb1"] * ("pulseaudio" in arguments)
    removed = {other for package in added for other in state["conflicts"].get(package, [])}
    if removed and "--no-remove" in arguments:
        end("E: Packages need to be removed but remove is disabled.")
    if "--simulate" in arguments:
        print("".join(f"Remv {package} [1]\\n" for package in removed))
        print("".join(f"Inst {package} [0.9] (1.0 Debian:12/stable [amd64])\\n" for package in added))
    else:
        state["installed"] = [package for package in state["installed"] if package not in removed] + added
if name == "dpkg-deb":
    files = {"pulseaudio": ["bin/pulseaudio", "lib/p/module-null-sink.so"], "libtdb1": ["lib/libtdb.so.1"]}
    for part in files[os.path.basename(arguments[1]).removesuffix("=1.0.deb")]:
        path = pathlib.Path(arguments[2], "usr", part)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text('#!/bin/sh\\necho "$LD_LIBRARY_PATH|$1"\\n')
        path.chmod(0o755)
if name == "python" and "install" in arguments:
    versions = "locked" if "--constraint" in arguments else "ranges"
    state["pip"].append(versions)
    if state["pip_error"] == "Ctrl+C":
        os.kill(os.getppid(), signal.SIGINT)
    if state["pip_error"]:
        end(state["pip_error"])
    if versions not in state["wheels"] and "--only-binary=:all:" in arguments:
        end("ERROR: No matching distribution found for llvmlite")
    state["compiled"] |= versions not in state["wheels"]
end()
"""
DESKTOP = ["gnome-core", "pipewire-audio"]


def heed_ctrl_c():
    """A shell's background job ignores it, and so would its children."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Machine:
    def __init__(self, folder):
        self.checkout, self.programs, self._file = folder / "a checkout", folder / "bin", folder / "machine.json"
        self.server = self.checkout / ".venv/sound-server/pulseaudio"
        for name in ("apt-get", "dpkg-query", "dpkg-deb", "sudo"):
            self.add_program(self.programs / name)
        self.add_program(self.checkout / ".venv/bin/python")
        for name in ("env", "dirname"):
            (self.programs / name).symlink_to(shutil.which(name))
        for name in ("run", "pyproject.toml", "requirements.lock"):
            shutil.copy(ROOT / name, self.checkout)
        self.state = {"installed": DESKTOP, "conflicts": {"pulseaudio": DESKTOP}, "online": True, "lists": False}
        self.state |= {"wheels": ["locked", "ranges"], "pip": [], "pip_error": "", "compiled": False}

    def add_program(self, path):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!/bin/sh\n'''exec' '{sys.executable}' -S \"$0\" \"$@\"\n'''\n{STAND_IN}")
        path.chmod(0o755)

    def set_up(self, status=0, **changes):
        """Returns what was said."""
        self._file.write_text(json.dumps(self.state | changes))
        variables = {"PATH": str(self.programs), "MACHINE": str(self._file)}
        command = [sys.executable, self.checkout / "run", "setup"]
        done = subprocess.run(command, env=variables, capture_output=True, text=True, preexec_fn=heed_ctrl_c)
        assert (done.returncode, done.stdout) == (status, ""), done.stderr
        self.state = json.loads(self._file.read_text())
        return done.stderr


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_a_desktop_keeps_its_sound_system_and_the_server_is_only_unpacked(machine):
    machine.set_up()
    assert {*DESKTOP, "libportaudio2", "xvfb"} <= set(machine.state["installed"])
    assert "pulseaudio" not in machine.state["installed"]
    libraries = machine.server.parent / "usr/lib"
    assert subprocess.check_output([machine.server], text=True) == f"{libraries}|--dl-search-path={libraries}/p\n"
    assert machine.set_up() == ""


def test_a_server_that_is_installed_is_used(machine):
    machine.add_program(machine.programs / "pulseaudio")
    machine.set_up()
    assert not machine.server.parent.exists()


def test_a_server_that_no_longer_starts_is_unpacked_again_even_without_apts_lists(machine):
    machine.set_up()
    (machine.server.parent / "usr/bin/pulseaudio").unlink()
    machine.set_up(lists=False)
    assert subprocess.run([machine.server], capture_output=True).returncode == 0


def test_a_package_that_would_displace_another_is_left_out_and_named(machine):
    said = machine.set_up(conflicts={"libasound2-plugins": ["pipewire-audio"]})
    assert {*DESKTOP, "libportaudio2"} <= set(machine.state["installed"])
    assert "going on without libasound2-plugins:" in said


def test_it_goes_on_where_apt_reaches_nothing(machine):
    assert "going on without a sound server" in machine.set_up(online=False)
    assert (machine.state["installed"], machine.state["pip"]) == (DESKTOP, ["locked"])


def test_an_environment_that_the_user_made_is_not_cleared(machine):
    (machine.checkout / ".venv/mine").touch()
    machine.set_up()
    assert (machine.checkout / ".venv/mine").exists()


@pytest.mark.parametrize(("wheels", "status"), [(["ranges"], 0), ([], 1)])
def test_without_wheels_of_the_locked_versions_it_takes_the_ranges_and_never_compiles(machine, wheels, status):
    assert "falling back to the ranges in pyproject.toml" in machine.set_up(status, wheels=wheels)
    assert (machine.state["pip"], machine.state["compiled"]) == (["locked", "ranges"], False)


def test_ctrl_c_ends_it_without_a_traceback(machine):
    assert "Traceback" not in machine.set_up(130, pip_error="Ctrl+C")


def test_another_failure_of_pip_is_shown_and_does_not_give_up_the_lock(machine):
    assert "No space left" in machine.set_up(1, pip_error="ERROR: [Errno 28] No space left on device")
    machine.set_up(pip_error="")
    assert machine.state["pip"] == ["locked", "locked"]
