"""The one report of a run: cases counted by cause, with the first line of each."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple, get_args

import numpy as np

from rest2cli.core.errors import and_more, counted
from rest2cli.core.findings import Findings, Kind, Reason
from rest2cli.core.notes import Note
from rest2cli.core.text import LINES_A_FILE, line_text
from rest2cli.physics.columns import Integers

KINDS: tuple[Kind, ...] = get_args(Kind)


class Tally(NamedTuple):
    cases: int
    line: int  # of the first case; 0 where there is no file
    detail: str
    reason: Reason


class Summary:
    """Stays the same size however many cases go through it."""

    def __init__(self, files: Sequence[str] = ()) -> None:
        self.files = files
        self.cases = self.night = self.faulty = 0
        self.tallies: dict[tuple[Kind, str], Tally] = {}
        self.variances: dict[tuple[str, str], float] = defaultdict(float)  # of a range, by output and cause
        self._warnings: dict[tuple[str, str], Note] = {}

    @property
    def computed(self) -> int:
        return self.cases - self.night - self.faulty

    @property
    def warnings(self) -> list[Note]:
        return list(self._warnings.values())

    def warn(self, kind: str, text: str, source: str = "") -> None:
        """Keep the first warning of each kind about each source."""
        self._warnings.setdefault((kind, source), Note(kind, text, source))

    def add_notes(self, notes: Iterable[Note]) -> None:
        for note in notes:
            self.warn(*note)

    def warn_if_no_daylight(self, noun: str = "row") -> None:
        """Once every row is in."""
        if not self.computed:
            self.warn("nothing", f"no daylight {noun} was computed{'' if self.faulty else ': the sun is down in all'}")

    def take_warnings(self) -> list[Note]:
        warnings, self._warnings = self.warnings, {}
        return warnings

    def at_line(self, line: int) -> "Summary":
        """With all that it has counted laid at one line."""
        self.tallies = {key: tally._replace(line=line) for key, tally in self.tallies.items()}
        return self

    def has_warned(self, *kinds: str) -> bool:
        return any(kind in kinds for kind, _ in self._warnings)

    def add(self, findings: Findings, lines: Integers | None = None) -> None:
        self.cases += findings.size
        self.night += int(np.count_nonzero(findings.night))
        self.faulty += int(np.count_nonzero(findings.faulty))
        for kind, cause, rows, detail, reason in findings:
            tally = self.tallies.get((kind, cause))
            if tally is None:
                first = int(rows.argmax())
                tally = Tally(0, 0 if lines is None else int(lines[first]), detail(first) if detail else "", reason)
            self.tallies[kind, cause] = tally._replace(cases=tally.cases + int(np.count_nonzero(rows)))

    def merge(self, later: "Summary") -> None:
        self.add_notes(later.warnings)
        self.cases, self.night, self.faulty = (
            self.cases + later.cases,
            self.night + later.night,
            self.faulty + later.faulty,
        )
        for pair, squares in later.variances.items():
            self.variances[pair] += squares
        for key, tally in later.tallies.items():
            earlier = self.tallies.get(key, tally._replace(cases=0))
            self.tallies[key] = earlier._replace(cases=earlier.cases + tally.cases)

    def causes(self, kinds: Collection[Kind] = KINDS, without: Collection[Reason] = ()) -> list[str]:
        """A line for each cause, in an order that does not depend on how the cases were cut into blocks."""
        lines = []
        for kind, cause in sorted(self.tallies, key=lambda k: (KINDS.index(k[0]), self.tallies[k].line, k[1])):
            cases, line, detail, reason = self.tallies[kind, cause]
            if kind in kinds and reason not in without:
                where = f"; first at {line_text(line, self.files)}" if line % LINES_A_FILE else ""
                lines.append(f"{cases:,} {kind}: {cause}{where}{': ' if detail else ''}{detail}")
        return lines

    def report(
        self,
        source: str,
        noun: str = "case",
        night_is_skipped: bool = True,
        kinds: Collection[Kind] = KINDS,
        names_night: bool = True,
    ) -> list[str]:
        """Empty after a clean run. Where most of the daylight was skipped, that comes before the warnings."""
        warnings = [f"{source}: warning: {message}" for message in self.warnings]
        if not (causes := self.causes(kinds, () if night_is_skipped and names_night else ["night"])):
            return warnings
        skipped = self.faulty + (self.night if night_is_skipped else 0)
        counts = [f"{source}: {counted(self.cases, noun)}: {self.cases - skipped:,} computed, {skipped:,} skipped"]
        counts += [f"  {cause}" for cause in causes]
        if self.faulty > self.computed and not night_is_skipped:
            share = f"{self.faulty:,} of {counted(self.faulty + self.computed, f'daylight {noun}')}"
            return [f"{source}: warning: {share} could not be computed", *counts[1:], *warnings]
        return warnings + counts


def once_for_all(notes: Iterable[Note]) -> list[Note]:
    """What is said of many files is said once, of the first."""
    alike: dict[str, list[Note]] = {}
    for note in notes:
        alike.setdefault(note.kind, []).append(note)
    return [first._replace(source=and_more(first.source, len(others))) for first, *others in alike.values()]
