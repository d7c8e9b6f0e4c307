"""Models beside measurements, on the same rows for all of them."""

from collections.abc import Callable, Sequence

import numpy as np

from rest2cli.core.errors import InputError, counted
from rest2cli.core.findings import Kind
from rest2cli.core.model import Model
from rest2cli.core.quantities import OUTPUTS, RADIATION
from rest2cli.physics.columns import Array, Mask
from rest2cli.timeline.timeline import Timeline
from rest2cli.validation.pyranometers import NIGHT_ZENITH, thermal_offset
from rest2cli.validation.references import reference_columns
from rest2cli.validation.selection import not_adding_up, not_clear

MEASURED = (*RADIATION, "net_ir")
_REMARKS: tuple[Kind, ...] = ("defaulted", "adjusted", "guarded", "suspect")
# Beyond these, a measurement is a fill value or is in another unit.
_POSSIBLE = {"W/m2": (-50.0, 2000.0), "klux": (-5.0, 250.0)}


class Comparison:
    """Holds every row in memory: selection and offsets look across the whole table."""

    def __init__(self, timeline: Timeline, models: Sequence[Model], progress: Callable[[int], None]) -> None:
        assert timeline.table is not None
        self._table, self._timeline, self.models = timeline.table, timeline, models
        self.source = timeline.table.source
        self._notes: list[str] = []
        self._references = reference_columns(self._table, RADIATION, self._notes)
        self.components = list(self._references)
        if not self.components:
            raise InputError(f"{self.source}: found no measured dni, dhi or ghi. Name them, as in --column ghi=HEADING")
        self._summaries = {model.name: timeline.summary() for model in models}
        self._reasons: dict[str, int] = {}  # in the order in which they were found

        blocks: dict[str | tuple[str, str], list[Array]] = {}
        for rows in timeline.blocks():
            reason = np.zeros(rows.lines.size)
            block: dict[str | tuple[str, str], Array] = {
                "time": rows.time,
                "line": rows.lines.astype(float),
                "reason": reason,
            }
            block |= {name: rows.values[name] for name in MEASURED if name in rows.values}
            block |= {name: rows.values[column] for name, column in self._references.items()}
            for model in models:
                scene = timeline.sample(rows, model)
                means = scene.means(scene.radiate(model))
                block |= {(model.name, name): means[name] for name in self.components if name in model.outputs}
                self._summaries[model.name].add(scene.cases.findings, rows.lines)
                for kind, cause, skipped, _ in scene.cases.findings:
                    if kind == "skipped":
                        reason[skipped & (reason == 0)] = self._code(cause)
            block |= {"zenith": scene.zenith, "top": means["dni_extra"]}
            block["pressure"] = np.full(rows.lines.size, scene.cases.air()[0])
            for name, values in block.items():
                blocks.setdefault(name, []).append(values)
            progress(self._summaries[models[0].name].cases)
        self._columns = {name: np.concatenate(blocks.pop(name)) for name in list(blocks)}
        self.zenith = self._columns["zenith"]
        self._drop_impossible()

    def pairs(self, model: Model, component: str) -> tuple[Array, Array, Array] | None:
        """Modelled, measured and zenith on the rows that count; None if the model lacks the component."""
        if component not in model.outputs:
            return None
        rows = self._kept & ~np.isnan(self._columns[component])
        return self._columns[model.name, component][rows], self._columns[component][rows], self.zenith[rows]

    def correct_thermal_offsets(self) -> None:
        """Of the pyranometers, each by its own fit. A reading with no net infrared cannot be corrected."""
        if "net_ir" not in self._columns:
            raise InputError(f"{self.source}: --net-ir needs a column of net infrared beside the measurements")
        net_ir = self._columns["net_ir"]
        pyranometers = [name for name in ("dhi", "ghi") if name in self.components]
        if not pyranometers:
            raise InputError(f"{self.source}: --net-ir corrects dhi and ghi, and the table has neither")
        for name in pyranometers:
            before = self._columns[name]
            intercept, slope, points = thermal_offset(before, net_ir, self.zenith)
            after = self._columns[name] = before - (intercept + slope * net_ir)
            night = (self.zenith > NIGHT_ZENITH) & ~np.isnan(after)
            self._notes.append(
                f"{name} corrected by {-intercept:z.2f} {-slope:+.4f} x net infrared, fitted to {points:,} night "
                f"readings: their mean goes from {before[night].mean():z.2f} to {after[night].mean():z.2f} W/m2"
            )

    def select(self, clear_only: bool) -> None:
        """Flag the rows whose components do not add up and, if asked, keep only sound and clear ones."""
        c = self._columns
        if clear_only:
            if "dni" not in self.components or self._table.survey.usual_step is None:
                raise InputError(f"{self.source}: --select-clear needs measured dni at a series of times")
            step = self._timeline.timing.step or self._table.survey.usual_step
            for cause, rows in not_clear(c["time"], step, c["dni"], self.zenith, c["pressure"], c["top"]).items():
                self._leave_out(cause, rows)
        if {"dni", "dhi", "ghi"} <= set(self.components):
            cause = "measured components do not add up"
            rows = not_adding_up(c["dni"], c["dhi"], c["ghi"], self.zenith) & self._kept
            if clear_only:
                self._leave_out(cause, rows)
            elif rows.any():
                self._notes.append(f"{self._count(rows, 'flagged', cause)}. --select-clear leaves them out")
        self._leave_out("nothing was measured", np.isnan([c[name] for name in self.components]).all(axis=0))

    @property
    def is_empty(self) -> bool:
        return not self._kept.any()

    def report(self) -> list[str]:
        """Each row that is left out is counted once, under its first reason."""
        kept, reasons = self._kept, self._columns["reason"]
        lines = []
        for cause, code in self._reasons.items():
            if (rows := reasons == code).any():
                lines.append(self._count(rows, "left out", cause) + self._detail(cause))
        for name in self.components:
            if (rows := kept & np.isnan(self._columns[name])).any():
                lines.append(self._count(rows, f"left out of {name} alone", "it has no measurement"))
        remarks = (
            line for summary in self._summaries.values() for line in (*summary.warnings, *summary.causes(_REMARKS))
        )
        used = int(np.count_nonzero(kept))
        head = f"{self.source}: {counted(kept.size, 'row')}: {used:,} compared, {kept.size - used:,} left out"
        return [head, *(f"  {line}" for line in (*lines, *self._notes, *dict.fromkeys(remarks)))]

    @property
    def _kept(self) -> Mask:
        return self._columns["reason"] == 0

    def _code(self, cause: str) -> int:
        return self._reasons.setdefault(cause, len(self._reasons) + 1)

    def _leave_out(self, cause: str, rows: Mask | np.bool_) -> None:
        self._columns["reason"][rows & self._kept] = self._code(cause)

    def _drop_impossible(self) -> None:
        for name in self.components:
            unit = OUTPUTS[name].unit
            (low, high), values = _POSSIBLE[unit], self._columns[name]
            if (rows := (values < 0.08 * low) & (values >= low) & (self.zenith < 85)).any():
                values[rows] = np.nan
                self._notes.append(self._count(rows, "taken as missing", f"{name} is well below zero by day"))
            if (rows := (values < low) | (values > high)).any():
                values[rows] = np.nan
                self._notes.append(
                    self._count(rows, "taken as missing", f"{name} is outside {low:g} to {high:g} {unit}")
                )

    def _count(self, rows: Mask, verdict: str, cause: str) -> str:
        return f"{np.count_nonzero(rows):,} {verdict}: {cause}; first at line {self._columns['line'][rows][0]:.0f}"

    def _detail(self, cause: str) -> str:
        tallies = (summary.tallies.get(("skipped", cause)) for summary in self._summaries.values())
        return next((f" (at line {tally.line}: {tally.detail})" for tally in tallies if tally and tally.detail), "")
