"""What became of each take at one sensitivity, and the tables that follow from that.

The sensitivity only decides which results are accepted, so all of this is worked out without recognising again.
"""

import enum
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from vsrphone.design.entry import Role
from vsrphone.evaluation.runs import Outcome
from vsrphone.evaluation.scoring import FOREIGN, NOTHING, SEVERAL
from vsrphone.result import Result

OTHER_SLOTS = "(a wrong slot or word)"
LACKING, NEAR_MISSES = "(not in the design)", "(near misses)"
NO_COMMANDS = LACKING, NEAR_MISSES, FOREIGN
SENSITIVITIES = np.arange(101) / 100
MOST_MATRIX_ROWS = 40


class Kind(enum.Enum):
    """The worst come first."""

    WRONG = "wrong command"
    FALSE_ACCEPT = "false accept"
    NEAR_MISS = "near miss obeyed"
    LACKING = "not in the design"
    REJECTED = "rejected"
    UNHEARD = "not heard"
    RIGHT = "right"
    IGNORED = "rightly ignored"


class Verdict(NamedTuple):
    outcome: Outcome
    kind: Kind

    @property
    def is_error(self) -> bool:
        return self.kind not in (Kind.RIGHT, Kind.IGNORED)

    @property
    def said(self) -> str:
        """The command that the take is of."""
        answer = self.outcome.answer
        return answer.command or (LACKING if answer.lacking else NEAR_MISSES if answer.near_miss else FOREIGN)

    @property
    def heard(self) -> str:
        """The words of all its results, accepted or not."""
        return " + ".join(result.text for result in self.outcome.trial.results)

    @property
    def description(self) -> str:
        return f"{self.kind.value}: {self.heard}" if self.is_error and self.heard else self.kind.value

    @property
    def confidence(self) -> float | None:
        return max((result.confidence for result in self.outcome.trial.results), default=None)


def _strength(outcome: Outcome, result: Result) -> float:
    """Its confidence, or -1 if it would be refused at any sensitivity. Waking for an unknown wording is no deed."""
    refused = not result.accepted and result.confidence >= outcome.threshold
    idle = (Role.DECOY, Role.WAKE) if outcome.answer.lacking else (Role.DECOY,)
    if refused or result.entry.role in idle:
        return -1.0
    return 1.0 if result.accepted and result.confidence < outcome.threshold else result.confidence  # as <text> answers


def _accepted(outcome: Outcome, threshold: float) -> list[Result]:
    return [result for result in outcome.trial.results if _strength(outcome, result) >= threshold]


def judge(outcome: Outcome, threshold: float) -> Verdict:
    trial, answer, accepted = outcome.trial, outcome.answer, _accepted(outcome, threshold)
    if not (trial.said or answer.lacking):
        obeyed = Kind.NEAR_MISS if answer.near_miss else Kind.FALSE_ACCEPT
        return Verdict(outcome, obeyed if accepted else Kind.IGNORED)
    if not accepted:
        return Verdict(outcome, Kind.LACKING if answer.lacking else Kind.REJECTED if trial.results else Kind.UNHEARD)
    return Verdict(outcome, Kind.RIGHT if len(accepted) == 1 and outcome.is_right(accepted[0]) else Kind.WRONG)


class Share(NamedTuple):
    part: int
    whole: int

    @property
    def rate(self) -> float:
        return self.part / self.whole if self.whole else 0.0

    def __str__(self) -> str:
        return f"{100 * self.rate:.1f}% ({self.part:,} of {self.whole:,})" if self.whole else "no takes"


class EntryErrors(NamedTuple):
    missed: Share
    mistaken_for: str  # the other command that most often came first, accepted or not
    false_accepts: int  # takes of no entry that were accepted as this one


class Matrix(NamedTuple):
    """`counts[row][column]` takes of a row's command made the device do a column's."""

    rows: list[str]
    columns: list[str]
    counts: list[list[int]]
    left_out: int  # commands with fewer errors than any row

    def is_right(self, row: int, column: int) -> bool:
        return self.columns[column] == (NOTHING if self.rows[row] in (FOREIGN, NEAR_MISSES) else self.rows[row])


class Sweep(NamedTuple):
    """In percent, for each of `SENSITIVITIES`; None without takes of that kind."""

    missed: np.ndarray | None
    false_accepts: np.ndarray | None


class Change(NamedTuple):
    before: Verdict
    after: Verdict

    @property
    def direction(self) -> str:
        return {-1: "better", 0: "changed", 1: "worse"}[self.after.is_error - self.before.is_error]


class Findings:
    """Of one run, at one threshold of confidence."""

    def __init__(self, outcomes: Iterable[Outcome], threshold: float) -> None:
        self.threshold = threshold
        self.verdicts = [judge(outcome, threshold) for outcome in outcomes]
        kinds = Counter(verdict.kind for verdict in self.verdicts)
        rows = Counter(verdict.said for verdict in self.verdicts)
        spoken = len(self.verdicts) - rows[FOREIGN] - rows[NEAR_MISSES]
        self.missed, self.wrong = Share(spoken - kinds[Kind.RIGHT], spoken), Share(kinds[Kind.WRONG], spoken)
        self.lacking = Share(sum(verdict.outcome.answer.lacking for verdict in self.verdicts), spoken)
        self.false_accepts = Share(kinds[Kind.FALSE_ACCEPT], rows[FOREIGN])
        self.near_misses = Share(kinds[Kind.NEAR_MISS], rows[NEAR_MISSES])

    def errors(self) -> list[Verdict]:
        """The worst kind first, and of each kind the most confident."""
        ranks = {kind: rank for rank, kind in enumerate(Kind)}
        errors = (verdict for verdict in self.verdicts if verdict.is_error)
        return sorted(errors, key=lambda verdict: (ranks[verdict.kind], -(verdict.confidence or 0)))

    def done(self, verdict: Verdict) -> str:
        """What a device would have done: a command, or a column of the matrix in brackets."""
        accepted = _accepted(verdict.outcome, self.threshold)
        if verdict.kind is Kind.RIGHT:
            return verdict.said
        if not accepted:
            return NOTHING
        if len(accepted) > 1 and verdict.kind is Kind.WRONG:
            return SEVERAL
        return _mistake(verdict.outcome, accepted[0])

    def entries(self) -> dict[str, EntryErrors]:
        """Of each command that has takes or was falsely accepted, the most often missed first."""
        takes, missed, accepted = Counter[str](), Counter[str](), Counter[str]()
        rivals: dict[str, Counter[str]] = {}
        for verdict in self.verdicts:
            trial = verdict.outcome.trial
            if verdict.kind in (Kind.FALSE_ACCEPT, Kind.NEAR_MISS):
                accepted[self.done(verdict)] += 1
            elif verdict.kind is not Kind.IGNORED:
                takes[verdict.said] += 1
                missed[verdict.said] += verdict.is_error
                wrong = (result for result in trial.results if verdict.is_error and not trial.is_right(result.text))
                mistakes = (_mistake(verdict.outcome, result) for result in wrong)
                rivals.setdefault(verdict.said, Counter()).update(mistakes)
        commonest = {command: counts.most_common(1)[0][0] for command, counts in rivals.items() if counts}
        rows = {
            command: EntryErrors(Share(missed[command], takes[command]), commonest.get(command, ""), accepted[command])
            for command in sorted({*takes, *accepted}, key=str.casefold)
        }
        return dict(sorted(rows.items(), key=lambda row: (-row[1].missed.rate, -row[1].false_accepts)))

    def matrix(self) -> Matrix:
        """Of a long list, only the commands with the most errors."""
        pairs = Counter((verdict.said, self.done(verdict)) for verdict in self.verdicts)
        errors = Counter(verdict.said for verdict in self.verdicts if verdict.is_error)
        commands = sorted(
            {said for said, _ in pairs} - {*NO_COMMANDS}, key=lambda said: (-errors[said], said.casefold())
        )
        shown = commands[:MOST_MATRIX_ROWS]
        if len(commands) > MOST_MATRIX_ROWS:
            shown = [said for said in shown if errors[said]]
        rows = shown + [row for row in NO_COMMANDS if any(said == row for said, _ in pairs)]
        others = {done for said, done in pairs if said in rows}.difference(shown, [NOTHING])
        columns = [NOTHING, *shown, *sorted(others, key=str.casefold)]
        counts = [[pairs[said, done] for done in columns] for said in rows]
        return Matrix(rows, columns, counts, len(commands) - len(shown))

    def changes_since(self, earlier: "Findings") -> list[Change]:
        """The takes of both runs that have fared differently, the worse first."""
        by_clip = {verdict.outcome.clip.sound: verdict for verdict in earlier.verdicts}
        by_command = {(verdict.outcome.clip.sound, verdict.said): verdict for verdict in earlier.verdicts}
        pairs = (
            Change(by_command.get((each.outcome.clip.sound, each.said), by_clip[each.outcome.clip.sound]), each)
            for each in self.verdicts
            if each.outcome.clip.sound in by_clip
        )
        changes = (change for change in pairs if change.before.kind is not change.after.kind)
        return sorted(changes, key=lambda change: change.before.is_error - change.after.is_error)


def _mistake(outcome: Outcome, result: Result) -> str:
    """A result can be wrong within the right command. A label of slots or of dictation names no command."""
    command = outcome.scene.key.command_of(result)
    return OTHER_SLOTS if command == outcome.answer.command or not outcome.answer.names_command else command


def sweep(outcomes: Sequence[Outcome]) -> Sweep:
    thresholds = 1 - SENSITIVITIES
    right, accepted, spoken = np.zeros(len(thresholds)), np.zeros(len(thresholds)), 0
    foreign = 0
    for outcome in outcomes:
        trial = outcome.trial
        results = sorted(trial.results, key=lambda result: -_strength(outcome, result))
        best, second = [*(_strength(outcome, result) for result in results), -1.0, -1.0][:2]
        if trial.said or outcome.answer.lacking:
            spoken += 1
            right += (best >= thresholds) & (second < thresholds) & any(map(outcome.is_right, results[:1]))
        elif not outcome.answer.near_miss:
            foreign += 1
            accepted += best >= thresholds
    return Sweep(100 * (1 - right / spoken) if spoken else None, 100 * accepted / foreign if foreign else None)
