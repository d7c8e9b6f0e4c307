"""Flag faulty measurements, with BSRN's recommended tests (Long and Dutton) and a tracker test after Long and Shi
(2008).
"""

from collections.abc import Collection, Mapping

import numpy as np

from rest2cli.physics.columns import Array, Mask
from rest2cli.physics.fits import cos_zenith
from rest2cli.validation import clear_rows
from rest2cli.validation.measurements import Measurements

# The meaning of each flag, and the components that its test needs. The test of the limits works on any one component.
MEANINGS = {
    "limit": "a measurement is beyond what is physically possible",
    "closure": "measured components do not add up",
    "diffuse": "diffuse is above global",
    "tracker": "the tracker seems to have stopped: in full sun, diffuse is nearly global",
}
NEEDS = {"limit": (), "closure": ("dni", "dhi", "ghi"), "diffuse": ("dhi", "ghi"), "tracker": ("dhi", "ghi")}
_LEAST = -4.0  # W/m2, with the sun up
_SHORTEST_STOP = 1800.0  # seconds


def flags_of(measurements: Measurements, step: float) -> dict[str, Mask]:
    """Return the rows that fail each test that can be run. ``step`` is 0 if the times are irregular."""
    measured, zenith, flags = measurements.measured, measurements.zenith, {}
    top, mu = measurements.dni_extra, np.maximum(cos_zenith(zenith), 0.0)
    most = {"ghi": 1.5 * top * mu**1.2 + 100, "dhi": 0.95 * top * mu**1.2 + 50, "dni": top}
    if names := most.keys() & measured.keys():
        flags["limit"] = np.any(
            [(measured[n] > most[n]) | ((measured[n] < _LEAST) & (zenith < 90)) for n in names], axis=0
        )
    if measured.keys() >= set(NEEDS["closure"]):
        flags["closure"] = clear_rows.not_adding_up(measured["dni"], measured["dhi"], measured["ghi"], zenith)
    if measured.keys() >= set(NEEDS["diffuse"]):
        dhi, ghi = measured["dhi"], measured["ghi"]
        flags["diffuse"] = (ghi > 50) & (dhi > np.where(zenith < 75, 1.05, 1.10) * ghi)
        if step:
            is_unshaded = (zenith < 80) & (ghi > 0.85 * measurements.reference["ghi"]) & (dhi > 50) & (dhi > 0.85 * ghi)
            flags["tracker"] = np.zeros(zenith.size, bool)
            for rows in spells(measurements.middle, is_unshaded, 1.5 * step):
                flags["tracker"][rows] = np.ptp(measurements.middle[rows]) + step >= _SHORTEST_STOP
    return flags


def not_run(flags: Collection[str], components: Collection[str]) -> list[str]:
    """Describe each test that could not be run, with what it needs."""
    lacking = {name: " and ".join(each for each in needs if each not in components) for name, needs in NEEDS.items()}
    lacking["limit"], lacking["tracker"] = "dni, dhi or ghi", lacking["tracker"] or "regular times"
    return [f"{name} (it needs {words})" for name, words in lacking.items() if name not in flags]


def flag_column(flags: Mapping[str, Mask], size: int) -> np.ndarray:
    """Return a text for each row: the names of the tests that it fails, joined by +."""
    texts = ["+".join(name for bit, name in enumerate(flags) if code >> bit & 1) for code in range(1 << len(flags))]
    return np.array(texts, object)[sum((rows << bit for bit, rows in enumerate(flags.values())), np.zeros(size, int))]


def spells(time: Array, chosen: Mask, longest_pause: float) -> list[np.ndarray]:
    """Group the chosen rows into spells, which are separated by more than ``longest_pause``."""
    rows = np.flatnonzero(chosen & ~np.isnan(time))
    rows = rows[np.argsort(time[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(time[rows]) > longest_pause) + 1) if rows.size else []
