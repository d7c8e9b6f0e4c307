"""A series as a picture: its rows for up to two weeks, each day's peak for longer, or its sums."""

from collections.abc import Mapping

import numpy as np
from matplotlib import dates
from matplotlib.figure import Figure

from rest2cli.core.model import Model
from rest2cli.core.quantities import OUTPUTS
from rest2cli.physics.columns import Array
from rest2cli.sources.delimited.dates import DAY
from rest2cli.timeline.sums import Totals
from rest2cli.writers.figures import BEAM, DIFFUSE, GLOBAL, new_figure

LONGEST_IN_FULL = 14 * DAY

_PANELS = {
    ("Irradiance", "Irradiation", "Wh/m2"): {
        "ghi": ("global", GLOBAL), "dni": ("direct normal", BEAM), "dhi": ("diffuse", DIFFUSE),
    },
    ("Illuminance", "Light exposure", "klux h"): {
        "illuminance_global": ("global", GLOBAL), "illuminance_beam": ("beam", BEAM),
        "illuminance_diffuse": ("diffuse", DIFFUSE),
    },
    ("PAR", "PAR", "Wh/m2"): {
        "par_global": ("global", GLOBAL), "par_beam": ("beam", BEAM), "par_diffuse": ("diffuse", DIFFUSE),
    },
}  # fmt: skip


class SeriesPlot:
    def __init__(self, model: Model, title: str, zone: str, first: float, last: float) -> None:
        self._title, self._zone = title, zone
        self._names = [name for lines in _PANELS.values() for name in lines if name in model.outputs]
        self._rows: list[Array] = []
        self._first_day = np.floor(first / DAY) - 2
        self._peaks = None
        if last - first > LONGEST_IN_FULL:
            self._peaks = np.full((len(self._names), int(last / DAY - self._first_day) + 3), np.nan)

    def add(self, clock: Array, columns: Mapping[str, Array]) -> None:
        """``clock`` is local time or, for a table with no times, the zenith angle."""
        known = ~np.isnan(clock)
        table = np.array([clock, *(columns[name] for name in self._names)])[:, known]
        if self._peaks is None:
            self._rows.append(table)
            return
        days = (np.floor(table[0] / DAY) - self._first_day).astype(np.intp)
        for peaks, values in zip(self._peaks, table[1:], strict=True):
            with np.errstate(invalid="ignore"):
                np.fmax.at(peaks, days, values)

    def of_rows(self) -> Figure:
        if self._peaks is not None:
            clock = (self._first_day + np.arange(self._peaks.shape[1])) * DAY
            known = np.flatnonzero(~np.isnan(self._peaks).all(axis=0))
            days = slice(known[0], known[-1] + 1) if known.size else slice(None)
            return self._draw(clock[days], self._peaks[:, days], "highest value of each day")
        table = np.concatenate(self._rows, axis=1)
        table = table[:, np.argsort(table[0], kind="stable")]
        if table.shape[1] > 2:  # a line must not bridge a gap
            steps = np.diff(table[0])
            gaps = np.flatnonzero(steps > 5 * np.median(steps))
            table = np.insert(table, gaps + 1, np.nan, axis=1)
            table[0, gaps + 1 + np.arange(gaps.size)] = table[0, gaps + np.arange(gaps.size)]
        return self._draw(table[0], table[1:], "")

    def of_sums(self, totals: Totals, period: str) -> Figure:
        complete = totals.columns["coverage"] == 1
        values = np.array([totals.columns[name] for name in self._names])
        note = f"sums by {period}" + ("" if complete.all() else "; crosses mark periods with gaps")
        middles = totals.start + totals.offset + totals.length / 2
        return self._draw(middles, np.where(complete, values, np.nan), note, np.where(complete, np.nan, values))

    def _draw(self, clock: Array, values: Array, note: str, partial_sums: Array | None = None) -> Figure:
        panels = {words: lines for words, lines in _PANELS.items() if any(name in self._names for name in lines)}
        figure, axes = new_figure(
            len(panels), 1, (9, 1.6 + 1.9 * len(panels)), f"{self._title}{'; ' * bool(note)}{note}"
        )
        x = clock.astype(np.int64).astype("datetime64[s]") if self._zone else clock
        for axis, ((rate, total, total_unit), lines) in zip(axes[:, 0], panels.items(), strict=True):
            for name, (label, colour) in lines.items():
                if name not in self._names:
                    continue
                y = values[self._names.index(name)]
                gaps = np.isnan(np.pad(y, 1, constant_values=np.nan))
                marked = gaps[:-2] & gaps[2:] if y.size > 60 else None  # a lone point has no line
                axis.plot(x, y, color=colour, label=label, linewidth=1.5, marker="o", markersize=2.5, markevery=marked)
                if partial_sums is not None:
                    axis.plot(x, partial_sums[self._names.index(name)], "x", color=colour, markersize=4)
            unit = total_unit if partial_sums is not None else OUTPUTS[next(iter(lines))].unit
            axis.set_ylabel(f"{rate if partial_sums is None else total} ({unit.replace('m2', 'm²')})")
            axis.set_ylim(bottom=0)
            axis.margins(x=0.01)
            axis.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
            if axis is not axes[-1, 0]:
                axis.sharex(axes[-1, 0])
                axis.tick_params(labelbottom=False)
        bottom = axes[-1, 0]
        if not self._zone:
            bottom.set_xlabel("Zenith angle (degrees)")
        elif x.size:
            days = " to ".join(dict.fromkeys(str(moment)[:10] for moment in x[[0, -1]]))
            bottom.set_xlabel(f"{days} ({self._zone})", parse_math=False)
            locator = bottom.xaxis.get_major_locator()
            bottom.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))
        return figure
