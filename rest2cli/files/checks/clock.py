"""Check a table's clock against the sun.

Each kind of evidence gives the shift of the times that fits the sun best.
"""

from collections.abc import Iterator
from dataclasses import replace
from statistics import mode

import numpy as np

from rest2cli.core.notes import Note, NoteKind, Option
from rest2cli.core.quantities import per_watt
from rest2cli.files.checks.evidence import Evidence
from rest2cli.files.format import SHARE_BEFORE
from rest2cli.files.table import Table
from rest2cli.physics.calendar import civil_dates
from rest2cli.physics.columns import Array, Integers
from rest2cli.physics.sky import SOLAR_CONSTANT

QUARTER = 900.0  # seconds; a clock's error is taken to be a multiple of this
# The shifts to try, smallest first: every five minutes up to two hours, then every quarter of an hour.
_SHIFTS = 60.0 * np.array(sorted({*range(-120, 121, 5), *range(-720, 720, 15)}, key=abs))
_LEAST = 720.0  # a smaller shift may be a tilted instrument, or turbidity that changes during the day
_GLOBALS = ("ghi", "ghi_clear", "ppfd_global", "par_global")
_SYMMETRY = "its clear days are symmetric about noon only after that is corrected"
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905


def check(table: Table, evidence: Evidence) -> Table | None:
    """Warn if the clock seems wrong.

    Each month is judged separately, because the clock may follow summer time.
    """
    verdicts = dict(_verdicts(evidence)) if evidence.has_sun else {}
    out = {month: verdict for month, verdict in verdicts.items() if verdict[0]}
    shift = mode(shift for shift, _ in out.values()) if 4 * len(out) > len(verdicts) else 0.0
    other, read_options = table.format.other_clock, evidence.read_options
    is_on_the_hour = evidence.step == 3600 and not np.nansum((evidence.rows.time + evidence.rows.offset) % 3600)
    if other and is_on_the_hour and not read_options.label and not read_options.shift:
        option = Option("label", "start") if other.is_mean else Option("shift", "30min")
        if not verdicts:
            table.warnings.append(
                Note(
                    NoteKind.HOW_READ,
                    f"{other.doubt}, and the file does not show whether it is one of them. If so, give {option}",
                    subject="timestamps",
                )
            )
        elif abs(shift - 1800.0) <= QUARTER:
            table.warnings.append(
                Note(
                    NoteKind.HOW_READ,
                    f"{other.doubt}, and its irradiance shows that it is so. It was read that way",
                    subject="timestamps",
                )
            )
            return (
                replace(table, format=table.format._replace(label="start")) if other.is_mean else table.shifted(1800.0)
            )
    if shift:
        finding = next(finding for each, finding in out.values() if each == shift)
        late = f"the clock seems {_length(abs(shift), ' ')} {'behind' if shift > 0 else 'ahead'}"
        if abs(shift) == 3600 and 4 * (len(verdicts) - len(out)) >= len(verdicts):
            months = ", ".join(_MONTHS[month - 1] for month in out)
            remedy = (
                f"If it keeps summer time, give {Option('timezone')} with the zone's name, on times that carry no "
                "offset"
            )
            table.warnings.append(Note(NoteKind.CLOCK, f"in {months}, {late}: {finding}. {remedy}"))
        else:
            if finding == _SYMMETRY and abs(shift) < 3600:
                finding += (
                    f". A sensor that is tilted to the {'east' if shift > 0 else 'west'} does the same: check its "
                    "level first"
                )
            table.warnings.append(Note(NoteKind.CLOCK, f"{late}: {finding}. {_remedy(evidence, shift)}"))
    return None


def _remedy(evidence: Evidence, shift: float) -> str:
    if evidence.read_options.is_joined:
        return "Check its zone and the longitude"
    for label, share in SHARE_BEFORE.items():
        if (SHARE_BEFORE.get(evidence.label, 0.5) - share) * evidence.step == shift and label != "middle":
            return f"If each row is a mean that has its time at the {label}, give {Option('label', label)}"
    total = shift + evidence.read_options.shift
    return f"Check the time zone and the longitude, or give {Option('shift', '-' * (total < 0) + _length(abs(total)))}"


def _length(seconds: float, gap: str = "") -> str:
    return f"{seconds / 60:g}{gap}min" if seconds % 3600 else f"{seconds / 3600:g}{gap}h"


def _verdicts(evidence: Evidence) -> Iterator[tuple[int, tuple[float, str]]]:
    """Yield each calendar month with its shift (0 for a correct clock) and the evidence.

    The best evidence decides.
    """
    month = civil_dates(evidence.day)[1]
    is_placed = ~np.isnan(evidence.cos_zenith())
    for each in np.unique(month[is_placed]).tolist():
        rows = np.flatnonzero(is_placed & (month == each))
        for find, finding in _EVIDENCE:
            shift = find(evidence, rows)
            if shift is not None and not QUARTER / 2 < abs(shift) < _LEAST:  # in between, it is left to the next
                yield each, (QUARTER * round(shift / QUARTER) if abs(shift) >= _LEAST else 0.0, finding)
                break


def _by_closure(evidence: Evidence, rows: Integers) -> float | None:
    """Find the shift at which GHI = DHI + DNI cos Z holds best."""
    for ending in ("", "_clear"):
        ghi, dhi, dni = (evidence[name + ending][rows] for name in ("ghi", "dhi", "dni"))
        sunny = (dni > 0.15 * np.fmax.reduce(dni, initial=0.0)) & (ghi - dhi > 0) & (ghi < 10 * dni)
        if np.count_nonzero(sunny) >= 4:
            beam = (ghi - dhi)[sunny]
            expected = dni[sunny] * np.maximum(evidence.cos_zenith(_SHIFTS, rows[sunny]), 0.0)
            scale = np.clip(beam.sum() / np.maximum(expected.sum(axis=1, keepdims=True), 1e-9), 0.92, 1.08)
            if (shift := _best(np.abs(scale * expected - beam).mean(axis=1) / beam.mean(), 0.08)) is not None:
                return shift
    return None


def _by_zenith(evidence: Evidence, rows: Integers) -> float | None:
    """Find the shift at which the table's zenith column fits best.

    It may refer to any moment of a row's interval.
    """
    zenith = evidence["zenith"][rows]
    stated = np.cos(zenith if np.fmax.reduce(evidence["zenith"]) <= 3.1416 else np.radians(zenith))
    up = stated > 0.05
    if np.count_nonzero(up) < 4:
        return None
    shift = _best(np.abs(evidence.cos_zenith(_SHIFTS, rows[up]) - stated[up]).mean(axis=1), 0.01)
    return 0.0 if shift is not None and abs(shift) <= evidence.length / 2 else shift


def _best(misfits: Array, most: float) -> float | None:
    """Return the shift with the least misfit, or None if none fits.

    It is 0 unless another shift is far better.
    """
    best = int(misfits.argmin())
    if misfits[best] > most:
        return None
    return float(_SHIFTS[best]) if misfits[best] < 0.5 * misfits[0] - 0.002 else 0.0


def _by_clear_days(evidence: Evidence, rows: Integers) -> float | None:
    name = evidence.first_of(*_GLOBALS)
    shifts = clear_day_shifts(evidence, name, rows) if name else np.empty(0)
    if not shifts.size or np.abs(shifts - np.median(shifts)).mean() > 400:
        return None
    return float(np.median(shifts))


def clear_day_shifts(evidence: Evidence, name: str, rows: Integers | slice) -> Array:
    """Return, for each day with the shape of a clear day, the shift that makes it symmetric about noon."""
    rows, shifts = np.arange(evidence.day.size)[rows], []
    for day in np.unique(evidence.day[rows]):
        some = rows[evidence.day[rows] == day]
        some = some[evidence[name][some] > 0.12 * np.fmax.reduce(evidence[name][some], initial=0.0)]
        values = evidence[name][some][np.argsort(evidence.middle[some])]
        # Both of its flanks have to be there.
        if some.size < 6 or max(values[0], values[-1]) > 0.7 * values.max():
            continue
        values, shape = evidence[name][some], np.maximum(evidence.cos_zenith(_SHIFTS, some), 1e-3) ** 1.18
        scale = (shape @ values) / (shape * shape).sum(axis=1)
        misfits = np.sqrt(((scale[:, None] * shape - values) ** 2).mean(axis=1)) / values.mean()
        if (shift := _best(misfits, 0.025)) is not None:
            shifts.append(shift)
    return np.array(shifts)


def _by_light_at_night(evidence: Evidence, rows: Integers) -> float | None:
    """Find the shift that removes impossible irradiance near the horizon.

    This cannot prove a clock correct.
    """
    if (name := evidence.first_of(*_GLOBALS, "dni")) is None:
        return None
    light = evidence[name][rows] / per_watt(name)
    lit = (light > 15) & (light < 1.5 * SOLAR_CONSTANT)
    moments = (
        _SHIFTS
        + evidence.length * np.array([-0.4, -0.2, 0.0, 0.2, 0.4] if evidence.length > QUARTER else [0.0])[:, None]
    )

    def excess(shifts: Array) -> Array:
        height = np.maximum(evidence.cos_zenith(shifts, rows[lit]) + 0.015, 0.0)  # with refraction and twilight
        most = SOLAR_CONSTANT * (2.5 * np.sqrt(height) if name == "dni" else height + 3 * height**2).mean(axis=0)
        return np.maximum(light[lit] - most - 10, 0.0).sum(axis=-1)

    if (as_read := excess(moments[:, 0])) < 30:
        return None
    excesses = excess(moments)
    fitting = _SHIFTS[excesses <= excesses.min() + 0.02 * as_read]
    if excesses.min() > 0.2 * as_read:
        return None
    middle = np.angle(np.exp(2j * np.pi * fitting / 86400).mean()) * 86400 / (2 * np.pi)  # around the clock
    whole = 2 * QUARTER * round(middle / (2 * QUARTER))
    return whole if whole in fitting else float(np.copysign(max(abs(middle), _LEAST), middle))


_EVIDENCE = (
    (_by_closure, "ghi = dhi + dni cos Z holds only after that is corrected"),
    (_by_clear_days, _SYMMETRY),
    (_by_light_at_night, "it has light while the sun is down"),
    (
        _by_zenith,
        "the table's zenith fits the sun only after that is corrected",
    ),  # last, for a logger computes it from its own clock
)
