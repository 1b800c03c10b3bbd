"""A result as a line on standard output."""

import json
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vsrphone.result import Result


def result_line(result: "Result", file: str | None, as_json: bool) -> str:
    if as_json:
        return json.dumps(result.to_json(file))
    place = f"{file}  " if file else ""
    verdict = "" if result.accepted else f", not accepted: {result.refusal}"
    line = f"{place}{result.start:.2f}-{result.end:.2f} s  {result.text}  ({result.confidence:.2f}{verdict})"
    line += f"  -> {result.action}" if result.action and result.values else ""
    line += f"  {result.reason()}" if result.rival else ""
    line += f"  asks: {result.question}" if result.question and (result.accepted or result.doubted) else ""
    line += f"  replies: {result.reply}" if result.reply else ""
    line += f"  on {result.screen}" if result.screen else ""
    others = " | ".join(hypothesis.text for hypothesis in result.nbest[1:])
    return f"{line}  or: {others}" if others else line
