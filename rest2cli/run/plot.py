"""A deck's results as a picture: against time, the zenith angle, the one input that varies, or else Case#."""

import numpy as np
from matplotlib.figure import Figure

from rest2cli.core.quantities import OUTPUTS
from rest2cli.deck.cards import DATE_FIELDS, FIELDS, INPUT_HEADINGS
from rest2cli.deck.header import Header
from rest2cli.deck.job import Results
from rest2cli.physics.sun import UNIX_DAYS_AT_EPOCH
from rest2cli.writers.figures import with_unit
from rest2cli.writers.sky_plot import USUAL, DailyPeaks, Thinned, against_number, against_time, swept

_INPUTS = [field for field in INPUT_HEADINGS if field not in DATE_FIELDS]
_HEADINGS = {name: OUTPUTS[name].heading for name in USUAL}


class DeckPlot:
    def __init__(self) -> None:
        self._cases = Thinned()
        self._header: Header | None = None

    def add(self, header: Header, before: int, results: Results) -> None:
        self._header = header
        columns = {name: results.every_case[heading] for name, heading in _HEADINGS.items()}
        columns |= {name: results.every_case[name] for name in ("Case#", "days", *_INPUTS)}
        columns["days"] = np.where(np.isnan(results.every_case["Z"]), np.nan, columns["days"])  # a bad date
        columns["Case#"] = before + columns["Case#"]
        shown = slice(None) if header.switches.idata else results.findings.lit
        self._cases.add({name: column[shown] for name, column in columns.items()})

    def figure(self) -> Figure:
        assert self._header is not None
        title, fixed, columns = self._header.title, self._header.fixed, self._cases.columns()
        outputs, note = {name: columns[name] for name in USUAL}, self._cases.note
        if self._header.switches.idata and np.unique(columns["days"][~np.isnan(columns["days"])]).size > 1:
            clock = np.rint((columns["days"] + UNIX_DAYS_AT_EPOCH) * 86400.0)
            zone = "UT" if fixed["Jhour"] else f"local standard time, UTC{fixed['Zone']:+g}"
            if not DailyPeaks.suit(np.nanmin(clock), np.nanmax(clock), clock.size):
                return against_time(title, note, clock, outputs, zone)
            peaks = DailyPeaks(np.nanmin(clock), np.nanmax(clock), USUAL, step=0.0)
            peaks.add(clock, 240.0 * fixed["Longit"] - 3600.0 * fixed["Zone"] * (1 - fixed["Jhour"]), outputs)
            return peaks.figure(title, zone)
        # On one date, the zenith angle follows the pressure by refraction.
        inputs = {field: columns[field] for field in _INPUTS if field != "Z" or not self._header.switches.idata}
        if not (sweep := swept(inputs, "Z")):
            return against_number(title, note, columns["Case#"], outputs, "Case#", joined=False)
        field, limits = sweep.names[0], FIELDS[sweep.names[0]]
        meaning = limits.meaning.removesuffix(" below 700 nm") if len(sweep.names) > 1 else limits.meaning
        label = with_unit(f"{' and '.join(sweep.names)}, {meaning}", limits.unit)
        return against_number(title, note, columns[field], outputs, label, joined=sweep.alone)
