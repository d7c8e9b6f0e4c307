"""Models beside measurements, on the same rows for all of them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rest2cli.core.errors import InputError, counted
from rest2cli.core.findings import Kind
from rest2cli.core.model import Model
from rest2cli.core.notes import Note, Option, column_option
from rest2cli.core.progress import Show, silent
from rest2cli.core.quantities import EVERY_OUTPUT, PAR, PHOTON_FLUX, PPFD, per_watt
from rest2cli.core.text import line_text
from rest2cli.engine.measured import DARK, POSSIBLE, clear_sky_index
from rest2cli.engine.outputs import OutputSpec
from rest2cli.files.skyline import skyline_warnings
from rest2cli.models import rest2
from rest2cli.physics.calendar import DAY
from rest2cli.physics.columns import Array, Mask
from rest2cli.physics.fits import cos_zenith
from rest2cli.series.timeline import Timeline
from rest2cli.validation import reno, selection
from rest2cli.validation.flags import MEANINGS, flags_of
from rest2cli.validation.pyranometers import NIGHT_ZENITH, thermal_offset
from rest2cli.validation.readings import read_beside_models
from rest2cli.validation.request import ClearTest

_REMARKS: tuple[Kind, ...] = ("defaulted", "adjusted", "guarded", "suspect")
# Beyond these, a measurement is a fill value or is in another unit: the least at night, the least by day, the most.
_POSSIBLE = {"W/m2": (POSSIBLE[0], -4.0, POSSIBLE[1]), "klux": (-5.0, -0.4, 250.0), PHOTON_FLUX: (-100.0, -8.0, 4000.0)}
_CLOUDY = 0.6  # of the clear sky, and below
_DAY_ZENITH = 85.0  # degrees
# What tells a clear sky, best first.
_GLOBALS = ("poa_global", "ghi", "ppfd_global", "par_global", "illuminance_global")


def reference_of(models: Sequence[Model]) -> Model:
    """That tells the clear rows. Only REST2 gives PAR and light, but it needs a turbidity, as a few others do not."""
    return rest2.MODEL if any(model.needs_turbidity for model in models) else models[0]


class Comparison:
    """With a ``clear_test``, the rows that are not clear are left out."""

    def __init__(
        self,
        timeline: Timeline,
        asked: Sequence[OutputSpec],
        clear_test: ClearTest | None,
        show: Show = silent,
    ) -> None:
        if asked[0].horizon and timeline.inputs.given("zenith"):
            raise InputError(
                f"{Option('horizon')} takes the sun's azimuth, and so times, {Option('latitude')} and "
                f"{Option('longitude')}"
            )
        self.asked, models = asked, [each.model for each in asked]
        self.timeline, self.models, self.source = timeline, models, timeline.source
        self.clear_test, self.reference = clear_test, reference_of(models)
        self._notes: list[str] = []
        self.readings = read_beside_models(timeline, asked, self.reference, self._notes, show)
        self.components = list(self.readings.measured)
        self.main = next((name for name in (*_GLOBALS, "dni") if name in self.components), self.components[0])
        self.kept = np.ones(timeline.size, bool)
        self._left_out: dict[str, Mask] = {}
        self._unfit = np.all([*self.readings.skipped_by.values()], axis=0)  # the rows that no choice of model saves
        for cause, rows in self.readings.skipped.items():
            self._leave_out(cause, rows)
        impossible = flags_of(self.readings, 0.0).get("limit", False)  # before those values are dropped
        self._drop_impossible()
        if self.readings.net_ir is not None:
            self._correct_thermal_offsets()
        self.flags = flags_of(self.readings, timeline.usual_step)
        self.flags |= {"limit": self.flags["limit"] | impossible} if "limit" in self.flags else {}
        self._select()
        self.warnings = [
            *self.readings.summaries[0].warnings,
            *skyline_warnings(asked[0].horizon, timeline.inputs.site),
        ]

    @property
    def has_ranges(self) -> bool:
        return any(spec.ranges for spec in self.asked)

    @cached_property
    def flagged(self) -> Mask:
        return np.any([np.zeros(self.kept.size, bool), *self.flags.values()], axis=0)

    @cached_property
    def is_measured_by_day(self) -> Mask:
        return (self.readings.zenith < 90) & ~np.isnan(self.readings.measured[self.main])

    @cached_property
    def solar_day(self) -> Array:
        """Of each row, since 1970."""
        return (self.timeline.on_calendar(self.readings.middle) + 240.0 * self.timeline.longitude) // DAY

    def pairs(self, model: Model, component: str, rows: Mask | bool = True) -> tuple[Array, Array, Mask] | None:
        """Modelled and measured on the rows that count, and which those are; None if the model lacks the component."""
        if component not in model.outputs:
            return None
        measured = self.readings.measured[component]
        chosen = self.kept & rows & ~np.isnan(measured)
        return self.readings.modelled[model.name][component][chosen], measured[chosen], chosen

    def clear_rows(self) -> Mask | None:
        """By the test that was chosen, or else by Reno and Hansen's. None if that cannot tell."""
        if self.clear_test:
            return self.kept
        try:
            failed = [*self._not_clear("reno").values(), self.flagged]
        except InputError as error:
            self._notes.append(f"clear rows are not marked: {error.cause}")
            return None
        return self.kept & ~np.any(failed, axis=0)

    def clear_sky_index(self) -> Array:
        """Measured over modelled, for the main component and the first model that gives it."""
        readings = self.readings
        modelled = next(sky[self.main] for sky in (*readings.modelled.values(), readings.reference) if self.main in sky)
        return clear_sky_index(readings.measured[self.main], modelled, DARK * per_watt(self.main))

    def warn_of_clouds(self) -> None:
        """For statistics that no clear test has screened."""
        ratio = self.clear_sky_index()[self.kept & (self.readings.zenith < 80)]
        is_explained = any(note.kind in ("clock", "irradiance") for note in self.warnings)
        if not (self.clear_test or is_explained) and (cloudy := np.count_nonzero(ratio < _CLOUDY)) > 0.05 * ratio.size:
            test = (
                "reno"
                if 60 <= self.timeline.usual_step <= reno.LONGEST_STEP
                else "ineichen"
                if "dni" in self.components
                else ""
            )
            remedy = (
                f"To compare only the clear ones, give {Option('clear_test', test)}"
                if test
                else "No clear test can tell them at this step"
            )
            self.warnings.append(
                Note(
                    "cloudy",
                    f"cloudy rows are compared too: {cloudy:,} have under {100 * _CLOUDY:.0f} % of the clear "
                    f"sky's {self.main}. {remedy}",
                )
            )

    def require_rows(self, whereabouts: str = "") -> None:
        if not self.kept.any():
            raise InputError("\n".join([f"no row is left to compare{whereabouts}", *self.report()]))

    def report(self) -> list[str]:
        """The summary. Each row that is left out is counted once, under its first reason."""
        lines = [self._count(rows, "left out", cause) + self._detail(cause) for cause, rows in self._left_out.items()]
        for name, values in self.readings.measured.items():
            if (rows := self.kept & np.isnan(values)).any():
                lines.append(self._count(rows, f"left out of {name} alone", "it has no measurement"))
        costs = {name: int(np.sum(rows & ~self._unfit)) for name, rows in self.readings.skipped_by.items()}
        if costly := sorted(filter(costs.get, costs), key=costs.__getitem__, reverse=True):
            lines.append(
                "all models are judged on the same rows, and these cost the others some: "
                + ", ".join(f"{name} {counted(costs[name], 'row')}" for name in costly)
            )
        summaries = self.readings.summaries
        remarks = dict.fromkeys(line for summary in summaries for line in summary.causes(_REMARKS))
        inputs, about = self.timeline.inputs, list[str]()
        for spec, summary in zip(self.asked, summaries, strict=True):
            about += [line for line in spec.description("", inputs, summary) if line not in about]
        if self.has_ranges and (bare := [q.model.name for q in self.asked if not q.ranges]):
            about.append(f"  no range for {', '.join(bare)}: no error of the model itself is stated")
        used = int(np.count_nonzero(self.kept))
        head = f"{self.source}: {counted(self.kept.size, 'row')}: {used:,} compared, {self.kept.size - used:,} left out"
        warnings = [f"{self.source}: warning: {warning}" for warning in self.warnings]
        return [
            *warnings,
            *self.timeline.description(),
            *about,
            head,
            *(f"  {line}" for line in (*lines, *self._notes, *remarks)),
        ]

    def _select(self) -> None:
        """With a clear test, keep only the sound and clear rows. A fault is named before the clouds are."""
        for name, rows in self.flags.items():
            if self.clear_test:
                self._leave_out(MEANINGS[name], rows)
            elif (rows := rows & self.kept).any():
                self._notes.append(
                    f"{self._count(rows, 'flagged', MEANINGS[name])}. A {Option('clear_test')} leaves them out"
                )
        for reason, rows in self._not_clear(self.clear_test).items() if self.clear_test else ():
            self._leave_out(reason, rows)
        self._leave_out("nothing was measured", np.isnan([*self.readings.measured.values()]).all(axis=0))

    def _not_clear(self, test: ClearTest) -> dict[str, Mask]:
        if test == "ineichen":
            return selection.not_clear_by_ineichen(self.timeline, self.readings)
        return selection.not_clear_by_reno(self.timeline, self.readings, self.main)

    def _correct_thermal_offsets(self) -> None:
        """Of the pyranometers, each by its own fit. A reading with no net infrared cannot be corrected."""
        net_ir, measured, zenith = self.readings.net_ir, self.readings.measured, self.readings.zenith
        assert net_ir is not None
        if not (pyranometers := [name for name in ("dhi", "ghi") if name in measured]):
            raise InputError(f"{self.source}: {Option('net_ir')} corrects dhi and ghi, and the table has neither")
        for name in pyranometers:
            before = measured[name]
            intercept, slope, points = thermal_offset(before, net_ir, zenith)
            after = measured[name] = before - (intercept + slope * net_ir)
            night = (zenith > NIGHT_ZENITH) & ~np.isnan(after)
            self._notes.append(
                f"{name} corrected by {-intercept:z.2f} {-slope:+.4f} x net infrared, fitted to {points:,} night "
                f"readings: their mean goes from {before[night].mean():z.2f} to {after[night].mean():z.2f} W/m2"
            )

    def _drop_impossible(self) -> None:
        for name, values in self.readings.measured.items():
            if name in PAR:
                self._refuse_photons(name)
            unit = EVERY_OUTPUT[name].unit
            low, low_by_day, high = _POSSIBLE[unit]
            for cause, rows in {
                f"{name} is outside {low:g} to {high:g} {unit}": (values < low) | (values > high),
                f"{name} is under {low_by_day:g} {unit} by day": (values < low_by_day)
                & (self.readings.zenith < _DAY_ZENITH),
            }.items():
                if (rows := rows & ~np.isnan(values)).any():
                    values[rows] = np.nan
                    self._notes.append(self._count(rows, "taken as missing", cause))

    def _refuse_photons(self, name: str) -> None:
        """Photon flux is about 4.6 times PAR in W/m2. No sky gives twice the light that is above it."""
        assert self.timeline.table is not None
        column = self.timeline.table.columns[name]
        sky = per_watt(name) * self.readings.dni_extra * cos_zenith(self.readings.zenith)
        ratios = self.readings.measured[name][sky > 20] / sky[sky > 20]
        if not column.has_unit and "diffuse" not in name and np.count_nonzero(ratios > 1.9) > 0.1 * ratios.size:
            raise InputError(
                f"{self.source}: {column.origin} is far above a clear sky's PAR in W/m2, and may be photon flux. "
                f"Say which with {column_option(PPFD[PAR.index(name)], column.origin)} or "
                f"{column_option(name, column.origin, 'W/m2')}"
            )

    def _leave_out(self, cause: str, rows: Mask | np.bool_) -> None:
        if cause not in self.readings.skipped:
            self._unfit |= rows
        if (newly := self.kept & rows).any():
            self._left_out[cause], self.kept = newly, self.kept & ~newly

    def _count(self, rows: Mask, verdict: str, cause: str) -> str:
        return f"{np.count_nonzero(rows):,} {verdict}: {cause}; first at {self._line(self.readings.lines[rows][0])}"

    def _line(self, line: int) -> str:
        return line_text(line, self.readings.summaries[0].files)

    def _detail(self, cause: str) -> str:
        tallies = (summary.tallies.get(("skipped", cause)) for summary in self.readings.summaries)
        return next(
            (f" (at {self._line(tally.line)}: {tally.detail})" for tally in tallies if tally and tally.detail), ""
        )
