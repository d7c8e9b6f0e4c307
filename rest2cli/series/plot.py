"""A series as a picture: its rows for up to two weeks, each day's peak for longer, or its sums."""

import os
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from rest2cli.core.errors import InputError
from rest2cli.core.quantities import ANGLES, PLANE, describe
from rest2cli.physics.columns import Array
from rest2cli.series.request import SeriesRequest, lacking
from rest2cli.sources import zones
from rest2cli.timeline.samples import Samples
from rest2cli.timeline.sums import Totals
from rest2cli.timeline.timeline import Timeline
from rest2cli.writers import sky_plot
from rest2cli.writers.sky_plot import USUAL, DailyPeaks, Thinned


class SeriesPlot:
    def __init__(self, timeline: Timeline, request: SeriesRequest, outputs: list[str]) -> None:
        self._timeline, self._zone = timeline, str(timeline.zone)
        if request.outputs and request.outputs != ("all",):
            self._names = [name for name in outputs if name not in lacking(request)]
        else:
            shown = (*USUAL, "illuminance_normal", "ppfd_global", "ppfd_beam", "ppfd_diffuse", PLANE[0])
            self._names = [name for name in outputs if name in shown and name in (*request.model.outputs, *PLANE)]
        if not self._names:
            raise InputError(f"--plot: the model {request.model.name} gives none of those outputs")
        site = ", ".join(
            f"{name} {timeline.site[name]:g}" for name in ("latitude", "longitude") if name in timeline.site
        )
        self._title = (
            f"Clear sky by {request.model.name}: {os.path.basename(timeline.source) if timeline.table else site}"
        )
        self._inputs = [name for name in timeline.origins if name in ("aod550", "linke", *request.model.inputs)]
        self._rows, self._peaks = Thinned(), None
        if timeline.has_time and DailyPeaks.suit(timeline.first, timeline.last, timeline.size):
            self._names = [name for name in self._names if name not in ANGLES] or self._names
            self._peaks = DailyPeaks(timeline.first, timeline.last, self._names, timeline.usual_step)

    def add(self, samples: Samples, values: Mapping[str, Array]) -> None:
        outputs = {name: values[name] for name in self._names}
        middle, zone = self._timeline.on_calendar(samples.middle), self._timeline.zone
        offset = zones.offsets(middle, zone) if zone else 0.0
        if self._peaks:
            self._peaks.add(middle + offset, 240.0 * self._timeline.longitude - offset, outputs)
            return
        given = {f"input {name}": np.broadcast_to(samples.cases.given[name], middle.size) for name in self._inputs}
        self._rows.add({"clock": middle + offset, "input zenith": samples.zenith, **given, **outputs})

    def of_rows(self) -> Figure:
        if self._peaks:
            return self._peaks.figure(self._title, self._zone)
        columns, note = self._rows.columns(), self._rows.note
        outputs = {name: columns[name] for name in self._names}
        inputs = {name: columns[f"input {name}"] for name in self._inputs}
        if self._timeline.has_time and (self._timeline.first < self._timeline.last or not sky_plot.swept(inputs, "")):
            return sky_plot.against_time(self._title, note, columns["clock"], outputs, self._zone)
        inputs |= {} if self._timeline.has_time else {"zenith": columns["input zenith"]}
        if not (sweep := sky_plot.swept(inputs, "zenith")):
            rows = np.arange(1.0, columns["clock"].size + 1)
            return sky_plot.against_number(self._title, note, rows, outputs, "Row", joined=False)
        name = "zenith" if sweep.names[0] == "zenith" else self._timeline.origins[sweep.names[0]].name
        label = f"{name}, {describe(name).meaning}{f' ({describe(name).unit})' * bool(describe(name).unit)}"
        return sky_plot.against_number(self._title, note, inputs[sweep.names[0]], outputs, label, sweep.alone)

    def of_sums(self, totals: Totals, period: str) -> Figure:
        sums, whole = {name: totals.columns[name] for name in self._names}, totals.columns["coverage"] == 1
        return sky_plot.of_sums(
            self._title, period, totals.start + totals.offset, totals.length, sums, whole, self._zone
        )
