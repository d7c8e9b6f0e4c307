"""Plot many sites side by side.

Each output has a panel over time, and a panel that ranks the sites.
"""

import os
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rest2cli.core.errors import InputError, printable
from rest2cli.core.quantities import EVERY_OUTPUT, FROM_TABLE, SUMMABLE
from rest2cli.engine.outputs import OutputSpec
from rest2cli.engine.ranges import ENDS
from rest2cli.files.writers.block import Block
from rest2cli.physics.calendar import DAY
from rest2cli.physics.columns import Array
from rest2cli.plots.figures import as_dates, label_dates, new_figure, with_unit
from rest2cli.plots.sky import meaning_of, sum_unit

_MOST_OUTPUTS, _MOST_TOLD_APART, _MOST_BARS, _MOST_POINTS = 6, 20, 40, 1500
_GREY = "#7A9CC6"


class _Site(NamedTuple):
    """The values that are drawn for one site."""

    name: str
    clock: Array
    lines: dict[str, Array]
    totals: dict[str, float]  # with the ends of each range


class SitesPlot:
    """The plot of a list of sites.

    It shows the named outputs, or else global irradiance (on the plane, if any).
    """

    def __init__(self, source: str, spec: OutputSpec) -> None:
        drawable = [name for name in spec.outputs if name in (*SUMMABLE, *FROM_TABLE) and name not in spec.lacking]
        usual = [name for name in ("poa_global", "ghi", "dni") if name in drawable][:1]
        self._names, self._period = [name for name in spec.named if name in drawable] or usual, spec.period
        if not 1 <= len(self._names) <= _MOST_OUTPUTS:
            raise InputError(
                f"--plot compares the sites in 1 to {_MOST_OUTPUTS} outputs of irradiance or light. Choose "
                "them with --outputs"
            )
        self._columns = [name + end for name in self._names for end in ("", *ENDS) if name + end in spec.columns]
        self._title = f"Clear sky by {spec.model.name}: {os.path.basename(source)}"
        self._sites: list[_Site] = []
        self._is_by_day = False
        self._ends: list[float] = []  # of the sites' times

    def watching(self, blocks: Iterable[Block]) -> Iterator[Block]:
        site: list[Block] = []
        for block in blocks:
            if site and (block.site != site[-1].site or block.middle[0] <= site[-1].middle[-1]):
                self._close(site)
            site.append(
                Block(
                    block.time,
                    block.offset,
                    {n: block.values[n] for n in self._columns},
                    block.middle,
                    block.length,
                    site=block.site,
                )
            )
            yield block
        self._close(site)

    def figure(self) -> Figure:
        count, has_lines = len(self._sites), any(site.clock.size > 1 for site in self._sites)
        height = max(3.6 if self._names[1:] else 4.5, 1.3 + 0.17 * min(count, _MOST_BARS))
        figure, axes = new_figure(
            len(self._names), 2 if has_lines else 1, (11.0, 0.5 + height * len(self._names)), self._title
        )
        for name, row in zip(self._names, axes, strict=True):
            unit, scale = sum_unit(name, self._period) if self._period else (EVERY_OUTPUT[name].unit, 1.0)
            if has_lines:
                self._lines(row[0], name, unit, scale)
            self._bars(row[-1], name, unit, scale)
        return figure

    def _colour(self, place: int) -> Any:
        """Return a site's colour.

        Ten dark colours come first, then their light versions. The bars serve as the legend.
        """
        return colormaps["tab20"](2 * place % 20 + place // 10) if len(self._sites) <= _MOST_TOLD_APART else _GREY

    def _lines(self, axis: Axes, name: str, unit: str, scale: float) -> None:
        width = 1.5 if len(self._sites) <= _MOST_TOLD_APART else 0.5
        for place, site in enumerate(self._sites):
            axis.plot(as_dates(site.clock), scale * site.lines[name], color=self._colour(place), linewidth=width)
        note = f", by {self._period}" if self._period else ", each day's highest" if self._is_by_day else ""
        axis.set_title(meaning_of(name, bool(self._period)) + note, fontsize="medium")
        axis.set(ylabel=with_unit(name, unit), ylim=(0, None))
        label_dates(axis, np.array([min(self._ends), max(self._ends)]), "each site's time")

    def _bars(self, axis: Axes, name: str, unit: str, scale: float) -> None:
        totals = scale * np.array(
            [
                [site.totals[each] for each in (name, *(name + end for end in ENDS)) if each in site.totals]
                for site in self._sites
            ]
        )
        shown = np.argsort(np.nan_to_num(totals[:, 0]), kind="stable")
        if shown.size > _MOST_BARS:
            shown = np.concatenate([shown[: _MOST_BARS // 2], shown[-_MOST_BARS // 2 :]])
            axis.set_title(f"the highest and lowest {_MOST_BARS // 2} of {len(self._sites):,} sites", fontsize="medium")
        value, *ends = totals[shown].T
        colours = [self._colour(place) for place in shown]
        axis.barh(
            np.arange(shown.size),
            value,
            xerr=np.abs(np.array(ends) - value) if ends else None,
            color=colours,
            ecolor="0.25",
        )
        axis.set_yticks(
            np.arange(shown.size),
            [printable(self._sites[i].name)[:28] for i in shown],
            parse_math=False,
            fontsize="small",
        )
        words = "mean" if name == "clear_sky_index" else "total" if self._period else "mean, day and night"
        axis.set_xlabel(with_unit(f"{name}: {words}", unit))
        axis.grid(False, axis="y")
        axis.margins(y=0.01)

    def _close(self, blocks: list[Block]) -> None:
        if not blocks:
            return
        clock = np.concatenate([block.middle + block.offset for block in blocks])
        values = {name: np.concatenate([block.values[name] for block in blocks]) for name in self._columns}
        known, totals = {name: x[~np.isnan(x)] for name, x in values.items()}, {}
        for name, x in known.items():
            is_sum = self._period and name != "clear_sky_index"
            totals[name] = float(x.sum() if is_sum else x.mean()) if x.size else np.nan
        self._ends += [clock[0] - blocks[0].length[0] / 2, clock[-1] + max(blocks[-1].length[-1] / 2 - 1, 0)]
        if not self._period and np.ptp(clock) > 14 * DAY:
            days, self._is_by_day = np.flatnonzero(np.diff(clock // DAY, prepend=np.nan)), True
            clock, values = clock[days], {name: np.fmax.reduceat(x, days) for name, x in values.items()}
        some = slice(None, None, 1 + clock.size // _MOST_POINTS)
        lines = {name: values[name][some].copy() for name in self._names}
        self._sites.append(_Site(str(blocks[0].site), clock[some].copy(), lines, totals))
        blocks.clear()
