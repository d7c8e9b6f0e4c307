"""Is the water's unit ten times out? The weather tells, or else the usual water of the place and season."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from rest2cli.core.quantities import INPUTS
from rest2cli.engine.inputs import maps
from rest2cli.files.checks.evidence import Evidence
from rest2cli.files.table import Table, TableColumn
from rest2cli.physics.atmosphere import precipitable_water, usual_water
from rest2cli.physics.calendar import DAY
from rest2cli.physics.columns import Array, fill

# The ratios between which real air lies. Deserts, and peaks above all, are far drier than their latitude suggests.
_OF_WEATHER, _OF_USUAL, _OF_USUAL_ON_PEAKS = (0.25, 4.0), (0.17, 4.5), (0.04, 4.5)
_PEAK = 2500.0  # m
_UNITS = {1.0: "cm", 0.1: "mm", 0.01: "0.1mm"}  # by their size in cm


class Misfit(NamedTuple):
    factor: float  # that would mend it
    finding: str

    def warning(self, column: TableColumn, option: str) -> str:
        doubt = f"the water in {column.heading} {self.finding}"
        if unit := _UNITS.get(round(column.scale * self.factor, 6)):
            return f"{doubt}. If it is in {unit}, give {option} water={column.heading}:{unit}"
        return f"{doubt}. Check it, or give --water"


def check(table: Table, evidence: Evidence) -> Table | None:
    column = table.columns.get("water")
    if column is None or column.is_insisted or not (found := misfit(evidence.__getitem__, evidence.middle)):
        return None
    if table.format.water_may_be_in_tenths and found.factor < 1:
        table.warnings.append(f"the water {found.finding}. It was read in tenths of a mm, as some such files have it")
        return table.scaled({"water": found.factor})
    table.warnings.append(found.warning(column, "--column"))
    return None


def misfit(column: Callable[[str], Array], time: Array) -> Misfit | None:
    """``column`` gives any input by its name, with NaN where it is unknown."""
    water = np.where(column("water") > 0, column("water"), np.nan)
    temperature, humidity = (
        np.where(INPUTS[n].excludes(column(n)), np.nan, column(n)) for n in ("temperature", "humidity")
    )
    expected = precipitable_water(temperature, np.where(humidity > 1, humidity, np.nan))
    source, (low, high) = "temperature and humidity give", _OF_WEATHER
    if np.isnan(water + expected).all():
        elevation = _elevation(column)
        expected = usual_water(column("latitude"), time / DAY % 365.2425 + 1, elevation)
        source, (low, high) = "place and season give", _OF_USUAL_ON_PEAKS if (elevation > _PEAK).any() else _OF_USUAL
    known = ~np.isnan(water + expected)
    if not known.any() or low <= (ratio := float(np.median((water / expected)[known]))) <= high:
        return None
    stated, usual = np.median(water[known]), np.median(np.asarray(expected)[known])
    return Misfit(0.1 if ratio > 1 else 10.0, f"comes to {stated:.2g} cm, where the {source} {usual:.2g} cm")


def _elevation(column: Callable[[str], Array]) -> Array:
    elevation, is_placed = column("elevation"), ~np.isnan(column("latitude") + column("longitude"))
    if (np.isnan(elevation) & is_placed).any() and find_spec("pvlib"):
        elevation = np.asarray(fill(elevation, maps.elevation(column("latitude"), column("longitude"))))
    return np.clip(elevation, -500, 9000)
