"""One export of a design with screens: built as its users build it, on the host and for bare chips, and then run."""

import io
import json
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr

from benchmarks.code_size import linked_bytes
from tests.devices import require
from tests.traces import clip as shipped_clip
from vsrphone import Recognizer, Settings, read_vocabulary
from vsrphone.audio.convert import Converter
from vsrphone.cli import main
from vsrphone.compiler.screen import compile_design
from vsrphone.paths import RESOURCES
from vsrphone.simulator.cores import CORTEX_CORES
from vsrphone.target import toolchain

DATA = Path(__file__).parent.parent / "data" / "9cad8fa"
DESIGN = RESOURCES / "examples" / "coffee-machine.json"
# Each is heard only on the screen that the one before leads to.
SAID = [("ready", "make me a large cappuccino"), ("brewing", "cancel that"), ("ready", "clean the machine")]
WARNINGS = "-pedantic -Wall -Wextra -Wshadow -Werror"
ZIG = [sys.executable, "-m", "ziglang"]
CHIPS = {
    "cortex-m4": ("stm32f407", ["arm", "netduinoplus2"]),
    # A Cortex-M0, which has the same instructions, with the nRF52832's sizes.
    "cortex-m0plus": (
        "nrf52832",
        ["arm", "microbit", "-global", "nrf51-soc.flash-size=524288", "-global", "nrf51-soc.sram-size=65536"],
    ),
    "cortex-m33": ("mps2-an505", ["arm", "mps2-an505"]),
    "cortex-m7": ("mps2-an500", ["arm", "mps2-an500"]),
    "rv32imc": ("../risc-v/virt", ["riscv32", "virt", "-bios", "none"]),
}


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, timeout=600, check=False, **options)


def output_of(*command, **options):
    done = run(*command, **options)
    assert not done.returncode, (done.stdout + done.stderr).decode()
    return done.stdout.decode()


def cmake(source, build, *options):
    require("cmake", "make")
    output_of("cmake", "-S", source, "-B", build, *options)
    output_of("cmake", "--build", build)


def profiled(capsys, *options):
    """The flash and the RAM."""
    capsys.readouterr()
    assert main(["profile", "--json", *map(str, options), str(RESOURCES / "clips" / "one.flac")]) == 0
    report = json.loads(capsys.readouterr().out)
    return report["total_flash_bytes"], report["total_ram_bytes"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export") / "firmware"
    assert main(["export", "--vocab", str(DESIGN), "--no-reject", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def talk(speak, folder):
    """The samples, their WAV file, and the text, action and slots that the Python hears on each one's screen."""
    design, clips, expected = read_vocabulary(DESIGN), [], []
    for screen, text in SAID:
        samples, rate = speak(text)
        clips.append(np.pad(Converter(rate).feed(samples), (0, 4000)))
        recognizer = Recognizer(compile_design(design, screen=screen), settings=Settings(reject=False))
        (result,) = recognizer.feed(clips[-1]) + recognizer.finish()
        expected.append([result.text, result.entry.action, *map("=".join, result.values.items())])
    assert [row[1:] for row in expected] == [["brew", "size=large", "drink=cappuccino"], ["stop"], ["rinse"]]
    soundfile.write(folder.parent / "talk.wav", np.concatenate(clips), 8000)
    return np.concatenate(clips), folder.parent / "talk.wav", expected


@pytest.fixture(scope="module")
def host_build(folder):
    require("cc")
    cmake(folder, folder.parent / "host", f"-DCMAKE_C_FLAGS={WARNINGS}")
    return folder.parent / "host"


@pytest.fixture(scope="module")
def heard(host_build, talk):
    return output_of(host_build / "example", talk[1])


def test_the_example_follows_the_screens_and_gives_actions_and_slots(heard, talk, host_build):
    assert [line.split("\t")[3:] for line in heard.splitlines()] == talk[2]
    assert "brew" not in output_of(host_build / "example", talk[1], "brewing").splitlines()[0]
    assert b"lounge: there is no such screen" in run(host_build / "example", talk[1], "lounge").stderr


@pytest.mark.parametrize("core", CHIPS)
def test_it_links_without_a_library_and_boots_in_qemu(folder, talk, heard, core, capsys):
    (chip, (kind, *machine)), build = CHIPS[core], folder.parent / core
    tools, family = ("arm-none-eabi", "cortex-m") if kind == "arm" else ("riscv64-unknown-elf", "risc-v")
    require(f"{tools}-gcc", f"qemu-system-{kind}")
    options = [f"-DCMAKE_TOOLCHAIN_FILE={folder}/{family}/toolchain.cmake", f"-DVSR_CPU={core}", f"-DVSR_CHIP={chip}"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CFLAGS", WARNINGS)
        cmake(folder, build, *options)
    has_dsp = core in ("cortex-m4", "cortex-m33", "cortex-m7")
    assert ("vsr_fill_atom_rows" in output_of(f"{tools}-nm", build / "example")) == has_dsp
    if core in CORTEX_CORES:
        text, data, zeroed = map(int, output_of(f"{tools}-size", build / "example").split()[6:9])
        assert profiled(capsys, "--vocab", DESIGN, "--core", core) == pytest.approx(
            (text + data, data + zeroed), rel=0.03
        )
    qemu = [
        f"qemu-system-{kind}",
        "-M",
        *machine,
        "-nodefaults",
        "-display",
        "none",
        "-semihosting",
        "-kernel",
        "example",
    ]
    assert output_of(*qemu, "-append", "../talk.wav", cwd=build) == heard
    missing = run(*qemu, "-append", "nothing.wav", cwd=build)
    assert missing.returncode == 1 and b"nothing.wav: it cannot be opened" in missing.stderr


def test_the_linker_agrees_with_the_verdict_on_the_phone_and_on_a_short_list(tmp_path, capsys):
    require("arm-none-eabi-gcc", "cmake", "make")
    words = "--vocab", RESOURCES / "clips" / "phrases.txt", "--model", "classic", "--early-abort"
    for options in ((), words):
        assert main(["export", "--board", "nrf52832", *map(str, options), str(tmp_path)]) == 0
        assert "Fits nRF52832: flash" in capsys.readouterr().out
        linked = linked_bytes(tmp_path, "cortex-m4", "nrf52832")
        assert profiled(capsys, "--board", "nrf52832", "--dialogue", *options) == pytest.approx(linked, rel=0.03)


def test_as_an_arduino_library_it_has_no_main_and_is_not_compiled_for_size(folder, tmp_path):
    require("arm-none-eabi-gcc", "arm-none-eabi-g++")
    (tmp_path / "PDM.h").write_text(
        """
        struct { void onReceive(void (*)()); void begin(int, int); int read(void *, unsigned); } PDM;
        struct { void begin(int); void println(const char *); } Serial;
    """.replace("struct {", "struct Port {", 1).replace("struct {", "struct Line {")
    )
    chip = "-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16", "-ffreestanding", "-c"
    flags = *chip, "-Os", "-DARDUINO=10819", f"-I{folder}/src", f"-I{tmp_path}"
    output_of("arm-none-eabi-gcc", *flags, *folder.glob("src/*.[cS]"), folder / "example.c", cwd=tmp_path)
    output_of("arm-none-eabi-g++", *flags, "-x", "c++", folder / "examples/Listen/Listen.ino", cwd=tmp_path)
    output_of("arm-none-eabi-ld", "-r", *tmp_path.glob("*.o"), "-o", tmp_path / "all")
    symbols = [line.split()[-2:] for line in output_of("arm-none-eabi-nm", tmp_path / "all").splitlines()]
    assert ["T", "vsr_fill_atom_rows"] in symbols and ["T", "main"] not in symbols
    assert not [name for kind, name in symbols if kind == "U" and name.startswith("vsr_")]
    output_of("arm-none-eabi-gcc", *chip, "-O2", "-DVSR_CORTEX_DSP", folder / "spectrum.c", cwd=tmp_path)
    fast, own = (
        output_of("arm-none-eabi-size", tmp_path / name).split()[6] for name in ("spectrum.o", "vsr_spectrum.o")
    )
    assert int(own) == pytest.approx(int(fast), rel=0.05)


def test_the_example_hears_the_same_at_16_khz(speak, host_build, talk):
    clips = [np.pad(soxr.resample(*speak(text), 16_000), (0, 8000)) for _, text in SAID]
    heard = output_of(host_build / "example", "-", input=encoded(np.concatenate(clips), "WAV", rate=16_000))
    assert [line.split("\t")[3:] for line in heard.splitlines()] == talk[2]


def test_two_designs_share_one_firmware(tmp_path):
    require("cc")
    (tmp_path / "ja.txt").write_text("Lautstärke erhöhen\nnein\n", encoding="utf-8")
    (tmp_path / "app.c").write_text("""
        #include <stdio.h>
        #include <vsrphone.h>
        static uint64_t memory[(VSR_SCREENS_MEMORY_BYTES + VSR_DE_SCREENS_MEMORY_BYTES) / 8];
        int main(int count, char **arguments) {
            struct vsr_session session;
            int16_t frame[VSR_SHIFT_SAMPLES];
            const struct vsr_screen *screen = count > 1 ? vsr_de_screens + VSR_DE_FIRST_SCREEN : vsr_screens;
            if (!vsr_screens_intact() || !vsr_de_screens_intact()) return 1;
            vsr_session_start(&session, screen, 1, screen, memory, sizeof memory);
            while (fread(frame, sizeof frame, 1, stdin))
                if (vsr_session_feed(&session, frame) & VSR_COMMAND)
                    puts(vsr_text(session.lexicon, session.result->nbest->entry));
        }
    """)
    out, german = tmp_path / "out", ["--vocab", str(tmp_path / "ja.txt"), "--language", "de", "--add", "de"]
    english = ["export", str(out), "--vocab", str(RESOURCES / "clips" / "phrases.txt")]
    assert main(["export", str(out), *german]) == 1
    assert main(english) == main(["export", str(out), *german]) == main(english) == 0
    (tmp_path / "small.toml").write_text((RESOURCES / "boards/nrf52832.toml").read_text().replace("524_288", "270_000"))
    assert main([*english, "--board", str(tmp_path / "small.toml")]) == 1
    assert "task_de.c" in (out / "CMakeLists.txt").read_text()
    sources = [path for path in out.glob("*.c") if path.name != "example.c"]
    output_of("cc", f"-I{out}/include", tmp_path / "app.c", *sources, "-o", tmp_path / "app")
    for name, text, *arguments in (("volume up", "volume up"), ("de/lautstarke erhohen", "Lautstärke erhöhen", "de")):
        samples = shipped_clip(name)
        assert output_of(tmp_path / "app", *arguments, input=samples.tobytes() + bytes(8000)) == f"{text}\n"


def test_clang_has_no_warning_and_needs_no_library_for_a_cortex_m0plus(folder):
    sources = [path for path in folder.glob("*.c") if path.name != "example.c"]
    program = toolchain.build(sources, *WARNINGS.split(), core=toolchain.CORTEX_M0PLUS)
    assert all(name.startswith("vsr_") for name in program.symbols)
    assert (folder / "model.bin").read_bytes() in program.code
    assert (folder / "lexicon.bin").read_bytes() in program.code


def test_the_headers_work_from_cpp(folder, host_build, tmp_path):
    (tmp_path / "app.cpp").write_text("""
        #include <vsrphone.h>
        static uint64_t memory[VSR_SCREENS_MEMORY_BYTES / 8 + 1];
        int main() {
            vsr *recogniser = vsr_start(vsr_screens[VSR_SCREEN_READY].task, memory, sizeof memory);
            return !(recogniser && vsr_switch(recogniser, vsr_screen_named("brewing"), 0) && vsr_task.model);
        }
    """)
    flags = ["-x", "c++", "-Wall", "-Wextra", "-Werror", "-fno-sanitize=all", "-fno-exceptions", "-fPIE", "-c"]
    output_of(*ZIG, "cc", *flags, f"-I{folder}/include", tmp_path / "app.cpp", "-o", tmp_path / "app.o")
    output_of("cc", tmp_path / "app.o", host_build / "libvsr.a", "-o", tmp_path / "app")
    output_of(tmp_path / "app")


def test_the_manual_s_code_compiles(folder, tmp_path):
    require("cc")
    code = (RESOURCES.parent / "docs" / "firmware.md").read_text(encoding="utf-8").split("```c\n")[1].split("```")[0]
    (tmp_path / "app.c").write_text(f"struct vsr_meaning; void act(struct vsr_meaning *), say(const char *);\n{code}")
    output_of("cc", *WARNINGS.split(), f"-I{folder}/include", "-c", tmp_path / "app.c", "-o", tmp_path / "app.o")


def test_the_first_release_s_example_still_builds_and_runs(folder, host_build, talk, tmp_path):
    output_of(
        "cc", *WARNINGS.split(), f"-I{folder}", DATA / "example.c", host_build / "libvsr.a", "-o", tmp_path / "old"
    )
    assert [line.split("\t")[3] for line in output_of(tmp_path / "old", talk[1]).splitlines()] == [
        row[0] for row in talk[2]
    ]


@pytest.mark.parametrize(
    ("target", "need"), [("msp430-freestanding", "an int of 32"), ("armeb-freestanding-eabi", "little-endian")]
)
def test_a_machine_that_cannot_run_it_does_not_compile_it(folder, tmp_path, target, need):
    done = run(*ZIG, "cc", "-target", target, "-ffreestanding", "-c", folder / "vsr.c", "-o", tmp_path / "vsr.o")
    assert done.returncode and need in done.stderr.decode()


def encoded(samples, kind, subtype="PCM_16", rate=8000):
    soundfile.write(file := io.BytesIO(), samples, rate, subtype, format=kind)
    return file.getvalue()


def test_the_example_takes_pipes_extensible_wav_and_raw_samples(host_build, talk, heard):
    plain, loud = encoded(talk[0], "WAV"), encoded(talk[0][:12_000], "RAW")
    for content in (
        encoded(talk[0], "WAVEX"),
        encoded(talk[0], "RAW"),
        plain[:36] + b"note\3\0\0\0odd\0" + plain[36:],
        plain + b"LIST" + struct.pack("<I", len(loud)) + loud,
        *(plain[:40] + struct.pack("<I", unknown) + plain[44:] for unknown in (0, 0x7FFFF000, 0xFFFFFFFF)),
    ):
        assert output_of(host_build / "example", "-", input=content) == heard


def test_the_example_names_a_file_that_it_cannot_read(host_build, talk, tmp_path):
    samples = talk[0][:4000]
    files = {
        "said.flac": (encoded(samples, "FLAC"), "neither a WAV file nor raw samples"),
        "said.aiff": (encoded(samples, "AIFF"), "neither"),
        "said.ogg": (encoded(samples, "OGG", "VORBIS"), "neither"),
        "said.mp3": (encoded(samples, "MP3", "MPEG_LAYER_III"), "neither"),
        "fast.wav": (encoded(samples, "WAV", rate=22_050), "not 8 kHz or 16 kHz, mono, 16 bits"),
        "stereo.wav": (encoded(samples.reshape(-1, 2), "WAVEX"), "not 8 kHz"),
        "float.wav": (encoded(samples / 32768, "WAVEX", "FLOAT"), "not 8 kHz"),
        "cut.wav": (encoded(samples, "WAV")[:38], "it ends before its samples"),
        "empty.wav": (b"", "it holds no audio"),
        "absent.wav": (None, "No such file"),
    }
    for name, (content, reason) in files.items():
        if content is not None:
            (tmp_path / name).write_bytes(content)
        done = run(host_build / "example", name, cwd=tmp_path)
        assert (done.returncode, done.stdout) == (1, b"") and done.stderr.decode().startswith(f"{name}: {reason}")
