"""The window sizes and exports the firmware that the commands do."""

import json

from tests.gui.driver import wait
from tests.gui.test_panels import CONTROL
from vsrphone.cli import main
from vsrphone.paths import RESOURCES


def test_the_memory_panel_shows_all_screens_whichever_is_heard(app, capsys):
    assert main(["profile", "--json", "--model", "large", str(RESOURCES / "clips" / "one.flac")]) == 0
    report, memory = json.loads(capsys.readouterr().out), app.content.instruments.memory
    app.press("3", CONTROL)
    wait(lambda: "this one alone" in memory.flash.remark, 120)
    at_home = memory.flash.remark
    app.say("play music")
    wait(lambda: memory.flash.remark != at_home, 120)
    assert (memory.flash.parts, memory.ram.parts) == (report["flash_bytes"], report["ram_bytes"])


def test_the_window_exports_what_the_command_does(app, tmp_path):
    (tmp_path / "window").mkdir()
    app.menu("Export firmware")
    app.choose_file(tmp_path / "window")
    wait((tmp_path / "window" / "vsrphone-NOTICE.txt").exists, 120)
    assert main(["export", "--model", "large", str(tmp_path / "command")]) == 0
    for name in ("task.c", "screens.c"):
        assert (tmp_path / "window" / name).read_bytes() == (tmp_path / "command" / name).read_bytes()
