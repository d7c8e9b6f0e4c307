"""What is wrong at a station and when, in plain lines: flagged spells, gaps, the clock and the night's offset."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC
from typing import NamedTuple

import numpy as np
import pandas as pd

from rest2cli.core.errors import counted
from rest2cli.core.notes import as_flags
from rest2cli.files import zones
from rest2cli.physics import sun
from rest2cli.validation.bands import local_clock
from rest2cli.validation.comparison import Comparison
from rest2cli.validation.flags import MEANINGS, not_run, spells
from rest2cli.validation.pyranometers import NIGHT_ZENITH

_MOST_SPELLS = 4  # that a line names
_PAUSE = 1800.0  # seconds without a flag, which end a spell
_SHORTEST = (
    900.0  # seconds of flagged rows or of lost daylight, from which it is a fault. Broken cloud makes shorter ones
)


class StationFindings(NamedTuple):
    faults: list[str]
    remarks: list[str]


def findings_of(comparison: Comparison) -> StationFindings:
    found, readings = StationFindings([], []), comparison.readings
    step, clock = comparison.timeline.usual_step, local_clock(comparison)
    brief = np.zeros(clock.size, bool)
    for name, flagged in comparison.flags.items():
        faults = []
        for rows in spells(clock, flagged, max(_PAUSE, 1.5 * step)):
            is_wild = name == "limit" and (readings.zenith[rows] < 85).any()  # however briefly
            if is_wild or rows.size * step >= _SHORTEST:
                faults.append((clock[rows[0]] - comparison.timeline.timing.step / 2, np.ptp(clock[rows]) + step))
            else:
                brief[rows] = True
        if faults:
            found.faults.append(f"{MEANINGS[name].capitalize()} (flag {name}): {_when(faults)}.")
    for names, gaps in _gaps(comparison).items() if step else ():
        found.faults.append(f"No measurement of {names}: {_when(gaps)}.")
    notes = (as_flags(str(note)) for note in comparison.warnings if note.kind != "cloudy")
    found.faults.extend(f"Check the input: {note}." for note in notes)

    count = int(np.count_nonzero(comparison.flagged))
    share = f"{count:,} of {counted(clock.size, 'row')} are flagged ({100 * count / clock.size:.2f} %)"
    found.remarks.append(f"{share}; {np.count_nonzero(brief):,} of them only briefly." if brief.any() else f"{share}.")
    night = {
        name: readings.measured[name][readings.zenith > NIGHT_ZENITH]
        for name in ("ghi", "dhi", "dni", "poa_global")
        if name in readings.measured
    }
    if offsets := [f"{name} {np.nanmedian(x):+z.1f}" for name, x in night.items() if not np.isnan(x).all()]:
        found.remarks.append(
            f"The night's offset, as a median in W/m²: {', '.join(offsets)}. A few W/m² below zero are usual."
        )
    if lacking := not_run(comparison.flags, comparison.components):
        found.remarks.append(f"Tests that could not run: {', '.join(lacking)}.")
    return found


def _gaps(comparison: Comparison) -> dict[str, list[tuple[float, float]]]:
    """By the components that are missing: each start and length, by the local clock. The night alone is no gap."""
    readings, timeline = comparison.readings, comparison.timeline
    step, time, site = timeline.usual_step, timeline.on_calendar(readings.middle), timeline.inputs.site
    lacking: dict[tuple[float, float], list[str]] = defaultdict(list)
    for name, values in readings.measured.items():
        known = np.unique([np.nanmin(time) - step, *time[~np.isnan(values + time)], np.nanmax(time) + step])
        is_gap = np.diff(known) > 1.5 * step
        starts, lengths = known[:-1][is_gap] + step, np.diff(known)[is_gap] - step
        lost = lengths
        if site.keys() >= {"latitude", "longitude"}:
            orbit = sun.orbit(sun.days_from_epoch(starts + np.linspace(0, 1, 49)[:, None] * (lengths - step)))
            lost = lengths * np.mean(sun.true_zenith(orbit, site["latitude"], site["longitude"]) < 80, axis=0)
        for gap in zip(starts[lost >= _SHORTEST].tolist(), lengths[lost >= _SHORTEST].tolist(), strict=True):
            lacking[gap].append(name)
    gaps = defaultdict(list)
    for (start, length), names in lacking.items():
        offset = zones.offsets(np.array([start]), timeline.zone or UTC)[0]
        gaps[", ".join(names)].append((start + offset - timeline.timing.step / 2, length))
    return gaps


def _when(periods: Sequence[tuple[float, float]]) -> str:
    """The longest ones, in order of time."""
    texts = []
    for start, length in sorted(sorted(periods, key=lambda period: -period[1])[:_MOST_SPELLS]):
        first, last = (pd.Timestamp(round(moment), unit="s") for moment in (start, start + length))
        texts.append(f"{first:%Y-%m-%d %H:%M} to {last:{'%H:%M' if last.date() == first.date() else '%Y-%m-%d %H:%M'}}")
    others = len(periods) - len(texts)
    return "; ".join(texts) + (f"; and {counted(others, 'other time')}" if others else "")
