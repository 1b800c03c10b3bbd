"""Pictures of a real run: `python -m benchmarks.picture docs/window.png`.

The shipped synthetic clips go through the real recogniser, and the window is grabbed as the last one is understood.
"""

import argparse
from pathlib import Path

from benchmarks.stage import run_for, run_until, settle, staged_window
from vsrphone.gui.content import WindowContent
from vsrphone.gui.dock_area import VIEWS
from vsrphone.gui.theme import theme
from vsrphone.gui.tour import clips

_PHRASES = ("what time is it", "show contacts", "call the office")


def _say(content: WindowContent, phrase: str) -> None:
    ended: list[str] = []
    settle(content)
    content.controller.play(clips()[phrase], ended.append)
    run_until(lambda: ended)
    run_for(0.1)
    run_until(lambda: content.instruments.timeline.trace.rows["counted"][-1])  # or a busy machine would leave gaps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("--all-views", action="store_true", help="also write each view in each theme, beside it")
    options = parser.parse_args()
    with staged_window() as content:
        content.controller.aloud = False
        for phrase in _PHRASES:
            _say(content, phrase)
        run_for(0.3)
        content.notices.withdraw("input")
        run_for(0.2)
        content.window().grab().save(str(options.picture))
        for mode in ("light", "dark") if options.all_views else ():
            theme().set_mode(mode)
            for view in VIEWS:
                content.dock_area.show_view(view)
                run_for(0.3)
                content.window().grab().save(
                    str(options.picture.with_stem(f"{options.picture.stem}-{view.lower()}-{mode}"))
                )


if __name__ == "__main__":
    main()
