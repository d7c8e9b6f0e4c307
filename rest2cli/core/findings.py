"""Which cases of a block can be computed, and what there is to say about each."""

from collections.abc import Callable, Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np

from rest2cli.core.quantities import Input
from rest2cli.physics.columns import Column, Mask, fill, value_at, within

Kind = Literal["skipped", "defaulted", "adjusted", "guarded", "suspect"]
# What code tells counts apart by, beyond their kind.
Reason = Literal["", "night", "missing", "range"]
Detail = Callable[[int], str]


class Finding(NamedTuple):
    kind: Kind
    cause: str
    rows: Mask
    detail: Detail | None  # the particulars of one row
    reason: Reason = ""


def _either(earlier: Finding, later: Detail | None) -> Detail | None:
    first = earlier.detail
    return (lambda row: (first if earlier.rows[row] else later)(row)) if first and later else None


class Findings:
    """Collects findings while a block is made ready. ``labels`` gives the user's own name for an input."""

    def __init__(self, size: int, labels: Mapping[str, str] | None = None) -> None:
        self.size = size
        self.faulty = np.zeros(size, bool)
        self.night = np.zeros(size, bool)
        self._labels = labels or {}
        self._by_day: list[tuple[str, Mask | bool, Reason]] = []
        self._findings: dict[tuple[Kind, str], Finding] = {}

    @property
    def lit(self) -> Mask:
        """The cases that the model runs on."""
        return ~(self.faulty | self.night)

    def label(self, name: str) -> str:
        return self._labels.get(name, name)

    def note(
        self,
        kind: Kind,
        cause: str,
        rows: Mask | bool,
        detail: Detail | None = None,
        reason: Reason = "",
        even_at_night: bool = False,
    ) -> None:
        if not np.count_nonzero(rows):
            return
        mask = np.broadcast_to(rows, self.size)
        if kind == "skipped":
            if even_at_night:
                self.night = self.night & ~mask
            mask = mask & ~self.night  # without the sun, the state of the air does not matter
            self.faulty |= mask
        if earlier := self._findings.get((kind, cause)):  # both bands under one name, say
            mask, detail = mask | earlier.rows, _either(earlier, detail)
        self._findings[kind, cause] = Finding(kind, cause, mask, detail, reason)

    def skip_missing(self, label: str, rows: Mask | bool) -> None:
        self.note("skipped", f"{label} is missing", rows, reason="missing")

    def darken(self, rows: Mask) -> None:
        """Mark the night. Faults in time and place come before this, faults in the atmosphere after it."""
        self.night = rows & ~self.faulty
        for cause, skipped, reason in self._by_day:
            self.note("skipped", cause, skipped, reason=reason)

    def skip_by_day(self, cause: str, rows: Mask | bool, reason: Reason = "") -> None:
        """A fault in the atmosphere that is known before the night is."""
        self._by_day.append((cause, rows, reason))

    def check(self, name: str, values: Column, limits: Input, cause: str = "is out of range") -> Column:
        """Skip the cases that are out of range, and put NaN in place of their values."""
        if within(values, limits.low, limits.high):
            return values
        label, outside = self.label(name), limits.excludes(values)
        self.note(
            "skipped", f"{label} {cause}", outside, lambda row: limits.complaint(label, value_at(values, row)), "range"
        )
        return np.where(outside, np.nan, values)[()]

    def accept(self, name: str, values: Column, limits: Input, fallback: Column | None, taken: str = "") -> Column:
        """`check` the values. One that is missing takes the fallback or, with none, has its case skipped."""
        if within(values, limits.low, limits.high):
            return values
        missing = np.isnan(values)
        values = self.check(name, values, limits)
        if fallback is None:
            self.skip_missing(self.label(name), missing)
            return values
        taken = taken or limits.with_unit(value_at(fallback, 0))
        self.note("defaulted", f"{self.label(name)} is missing: took {taken}", missing)
        return fill(values, fallback)

    def part(self, rows: slice) -> "Findings":
        """What was found in a run of rows, counted from its start."""

        def shifted(detail: Detail) -> Detail:
            return lambda row: detail(rows.start + row)

        part = Findings(rows.stop - rows.start)
        part.faulty, part.night = self.faulty[rows], self.night[rows]
        for key, (kind, cause, mask, detail, reason) in self._findings.items():
            part._findings[key] = Finding(kind, cause, mask[rows], shifted(detail) if detail else None, reason)
        return part

    def __iter__(self) -> Iterator[Finding]:
        """Night, each fault, and the remarks that concern computed cases."""
        if self.night.any():
            yield Finding("skipped", "the sun is down", self.night, None, "night")
        for finding in self._findings.values():
            rows = finding.rows if finding.kind == "skipped" else finding.rows & self.lit
            if rows.any():
                yield finding._replace(rows=rows)
