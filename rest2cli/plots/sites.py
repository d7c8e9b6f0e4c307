"""Sites side by side: through time on the left, and in order of their totals on the right."""

import os
from collections.abc import Iterable, Iterator

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rest2cli.core.errors import InputError, printable
from rest2cli.core.quantities import EVERY_OUTPUT, SUMMABLE
from rest2cli.engine.outputs import OutputSpec
from rest2cli.files.writers.block import Block
from rest2cli.physics.calendar import DAY
from rest2cli.physics.columns import Array
from rest2cli.plots.figures import as_dates, label_dates, tidy, titled, with_unit
from rest2cli.plots.sky import sum_unit

_MOST_COLOURS, _MOST_BARS, _MOST_POINTS = 10, 40, 1500
_GREY = "#7A9CC6"


class SitesPlot:
    """Of the first output that was named; or else of global irradiance, on the plane if there is one."""

    def __init__(self, source: str, spec: OutputSpec) -> None:
        usual = (*spec.named, "poa_global", "ghi", "dni")
        drawable = [name for name in usual if name in spec.outputs and name in SUMMABLE and name not in spec.lacking]
        if not drawable:
            raise InputError("--plot compares the sites' irradiance or light, and there is none among the outputs")
        self._name, self._period = drawable[0], spec.period
        self._columns = [name for name in spec.columns if name.removesuffix("_low").removesuffix("_high") == self._name]
        self._title = f"Clear sky by {spec.model.name}: {os.path.basename(source)}"
        self._names: list[str] = []
        self._lines: list[Array] = []  # local time, and the output
        self._totals: list[Array] = []  # with the ends of the range, if there is one
        self._is_by_day = False
        self._ends: list[float] = []  # of the first site's blocks, in its local time

    def watching(self, blocks: Iterable[Block]) -> Iterator[Block]:
        site: list[Array] = []
        last = np.inf
        for block in blocks:
            if not self._names or block.site != self._names[-1] or block.time[0] <= last:
                self._close(site)
                self._names.append(str(block.site))
            site.append(np.array([block.middle + block.offset, *(block.values[name] for name in self._columns)]))
            if len(self._names) == 1:
                begin = block.middle + block.offset - block.length / 2
                self._ends += [begin[0], begin[-1] + max(block.length[-1] - 1, 0)]
            last = block.time[-1]
            yield block
        self._close(site)

    def figure(self) -> Figure:
        meaning, unit, _, _ = EVERY_OUTPUT[self._name]
        unit, scale = sum_unit(self._name, self._period) if self._period else (unit, 1.0)
        note = f"sums by {self._period}" if self._period else "highest value of each day" if self._is_by_day else ""
        order = np.argsort([np.nan_to_num(total[0]) for total in self._totals], kind="stable")
        shown = (
            order if order.size <= _MOST_BARS else np.concatenate([order[: _MOST_BARS // 2], order[-_MOST_BARS // 2 :]])
        )
        figure = titled(
            (11.0, max(4.5, 1.8 + 0.17 * shown.size)), f"{self._title}\n{meaning.partition(',')[0]} ({self._name})"
        )
        colours = [colormaps["tab10"](place) if order.size <= _MOST_COLOURS else _GREY for place in range(order.size)]

        has_lines = any(line.shape[1] > 1 for line in self._lines)
        axes = [tidy(axis) for axis in figure.subplots(1, 2 if has_lines else 1, squeeze=False)[0]]
        if has_lines:
            for line, colour in zip(self._lines, colours, strict=True):
                axes[0].plot(
                    as_dates(line[0]),
                    scale * line[1],
                    color=colour,
                    linewidth=1.5 if order.size <= _MOST_COLOURS else 0.5,
                )
            axes[0].set(title=note, ylabel=with_unit(self._name, unit), ylim=(0, None))
            label_dates(axes[0], np.array(self._ends), "each site's time")
        self._bars(axes[-1], shown, scale, [colours[place] for place in shown])
        axes[-1].set_xlabel(with_unit("Total" if self._period else "Mean, day and night", unit))
        if shown.size < order.size:
            axes[-1].set_title(f"the highest and lowest {_MOST_BARS // 2} of {order.size:,} sites")
        return figure

    def _bars(self, axis: Axes, shown: np.ndarray, scale: float, colours: list[object]) -> None:
        totals = scale * np.array(self._totals)[shown].T
        ranges = np.abs(totals[1:] - totals[0]) if len(totals) > 1 else None
        axis.barh(np.arange(shown.size), totals[0], xerr=ranges, color=colours, ecolor="0.25")
        axis.set_yticks(
            np.arange(shown.size), [printable(self._names[i])[:28] for i in shown], parse_math=False, fontsize="small"
        )
        axis.grid(False, axis="y")
        axis.margins(y=0.01)

    def _close(self, site: list[Array]) -> None:
        """Keep only what is drawn of a site."""
        if not site:
            return
        table = np.concatenate(site, axis=1)
        site.clear()
        known = table[1:, ~np.isnan(table[1])]
        self._totals.append(known.sum(axis=1) / (1 if self._period else known.shape[1] or np.nan))
        if not self._period and np.ptp(table[0]) > 14 * DAY:
            days = np.flatnonzero(np.diff(table[0] // DAY, prepend=np.nan))
            table, self._is_by_day = np.array([table[0, days], np.fmax.reduceat(table[1], days)]), True
        self._lines.append(table[:2, :: 1 + table.shape[1] // _MOST_POINTS].copy())
