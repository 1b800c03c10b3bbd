"""Install vsrphone as a stranger would, and see it recognise a clip on the command line and in the window.

    .venv/bin/python .ci/check_install.py wheel    a wheel, built through a source distribution
    .venv/bin/python .ci/check_install.py git      a git URL, which takes the last commit

The environment is clean, outside the checkout, read-only, and under a path with spaces and accents.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PHRASE = "play music"


def expect(condition: object, what: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {what}")
    print(f"ok: {what}", flush=True)


def install(source: str, folder: Path) -> Path:
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "build", "-o", folder, ROOT], check=True, stdout=subprocess.DEVNULL)
        requirement = str(next(folder.glob("*.whl")))
    environment = folder / "environment"
    subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    pip = [environment / "bin/python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--constraint", ROOT / "requirements.lock", requirement], check=True)
    subprocess.run(["chmod", "-R", "a-w", environment], check=True)
    return environment


def files_in(folder: Path) -> dict[Path, int]:
    return {path: path.lstat().st_mtime_ns for path in folder.rglob("*") if not path.is_dir()}


def first_result_of_window(command: list[str | Path], variables: dict[str, str], home: Path) -> str:
    sys.path.insert(0, str(ROOT))
    from tests.devices import VirtualScreen, next_line

    screen = VirtualScreen()
    with subprocess.Popen(command, env=variables | screen.environment, cwd=home, stdout=subprocess.PIPE) as window:
        line = next_line(window)
        window.kill()
    screen.close()
    return json.loads(line)["text"] if line else ""


def check(environment: Path, home: Path) -> None:
    variables = {"HOME": str(home), "PATH": os.defpath, "LANG": "C.UTF-8"}
    program, before = environment / "bin/vsrphone", files_in(environment)
    data = next(environment.glob("lib/*/site-packages/vsrphone/_data"))
    shipped = [path.relative_to(ROOT) for name in ("models", "resources") for path in files_in(ROOT / name)]
    missing = [str(path) for path in shipped if not (data / path).exists()]
    expect(not missing, f"models, firmware and clips are inside {' '.join(missing)}")

    licences = {path.name for path in data.parents[1].glob("vsrphone-*.dist-info/licenses/**/*LICENSE*")}
    expect(licences == {"LICENSE", *(path.name for path in ROOT.glob("models/*LICENSE*"))}, "the licences are inside")
    expect((data.parent / "py.typed").exists(), "it is marked as typed")

    clip = data / "resources/clips" / f"{PHRASE.replace(' ', '-')}.flac"
    for model in ("large", "standard", "classic"):
        command = [program, "recognize", "--json", "--model", model, clip]
        output = subprocess.run(command, env=variables, cwd=home, stdout=subprocess.PIPE, check=True).stdout
        expect([json.loads(line)["text"] for line in output.splitlines()] == [PHRASE], f"{model} recognises a clip")
    heard = first_result_of_window([program, "--json", "--play", clip], variables, home)
    expect(heard == PHRASE, "the window opens and recognises a clip")
    # Permissions do not stop root, so look at what changed.
    expect(files_in(environment) == before, "nothing was written into the installation")
    expect(any((home / ".cache/vsrphone").rglob("*.kernel")), "kernels were cached in the user's own folder")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("source", choices=("wheel", "git"))
    source = parser.parse_args().source
    with tempfile.TemporaryDirectory(prefix="démo à l essai ") as name:
        home = Path(name) / "home"
        home.mkdir()
        check(install(source, Path(name)), home)


if __name__ == "__main__":
    main()
