"""Describe a station's faults and when they occurred: flagged spells, gaps, the clock and the offset at night."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC

import numpy as np
import pandas as pd

from rest2cli.core.errors import counted
from rest2cli.core.notes import NoteKind, as_flags
from rest2cli.files import zones
from rest2cli.physics import sun
from rest2cli.validation.comparison import Comparison
from rest2cli.validation.flags import MEANINGS, not_run, spells
from rest2cli.validation.pyranometers import NIGHT_ZENITH

_MOST_SPELLS = 4  # that a line names
_PAUSE = 1800.0  # seconds without a flag, which end a spell
_SHORTEST = (
    900.0  # seconds of flagged rows or of lost daylight, from which it is a fault. Broken cloud makes shorter ones
)


def findings_of(comparison: Comparison) -> tuple[list[str], list[str]]:
    """Return the sentences on faults, and the remarks."""
    faults, remarks, measurements = list[str](), list[str](), comparison.measurements
    step, clock = comparison.timeline.usual_step, comparison.local_clock
    brief = np.zeros(clock.size, bool)
    for name, flagged in comparison.flags.items():
        periods = []
        for rows in spells(clock, flagged, max(_PAUSE, 1.5 * step)):
            is_wild = name == "limit" and (measurements.zenith[rows] < 85).any()  # however briefly
            if is_wild or rows.size * step >= _SHORTEST:
                periods.append((clock[rows[0]] - comparison.timeline.timing.step / 2, np.ptp(clock[rows]) + step))
            else:
                brief[rows] = True
        if periods:
            faults.append(f"{MEANINGS[name].capitalize()} (flag {name}): {_when(periods)}.")
    for names, gaps in _gaps(comparison).items() if step else ():
        faults.append(f"No measurement of {names}: {_when(gaps)}.")
    notes = (as_flags(str(note)) for note in comparison.warnings if note.kind is not NoteKind.CLOUDY)
    faults.extend(f"Check the input: {note}." for note in notes)

    count = int(np.count_nonzero(comparison.flagged))
    share = f"{count:,} of {counted(clock.size, 'row')} are flagged ({100 * count / clock.size:.2f} %)"
    remarks.append(f"{share}; {np.count_nonzero(brief):,} of them only briefly." if brief.any() else f"{share}.")
    night = {
        name: measurements.measured[name][measurements.zenith > NIGHT_ZENITH]
        for name in ("ghi", "dhi", "dni", "poa_global")
        if name in measurements.measured
    }
    if offsets := [f"{name} {np.nanmedian(x):+z.1f}" for name, x in night.items() if not np.isnan(x).all()]:
        remarks.append(
            f"The night's offset, as a median in W/m²: {', '.join(offsets)}. A few W/m² below zero are usual."
        )
    if lacking := not_run(comparison.flags, comparison.components):
        remarks.append(f"Tests that could not run: {', '.join(lacking)}.")
    return faults, remarks


def _gaps(comparison: Comparison) -> dict[str, list[tuple[float, float]]]:
    """Return the start (on the local clock) and length of each gap by day, grouped by the missing components."""
    measurements, timeline = comparison.measurements, comparison.timeline
    step, time, site = timeline.usual_step, timeline.on_calendar(measurements.middle), timeline.inputs.site
    lacking: dict[tuple[float, float], list[str]] = defaultdict(list)
    for name, values in measurements.measured.items():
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
    """Describe the longest periods, in order of time."""
    texts = []
    for start, length in sorted(sorted(periods, key=lambda period: -period[1])[:_MOST_SPELLS]):
        first, last = (pd.Timestamp(round(moment), unit="s") for moment in (start, start + length))
        texts.append(f"{first:%Y-%m-%d %H:%M} to {last:{'%H:%M' if last.date() == first.date() else '%Y-%m-%d %H:%M'}}")
    others = len(periods) - len(texts)
    return "; ".join(texts) + (f"; and {counted(others, 'other time')}" if others else "")
