"""Fillers are not data. And some weather files have their water in tenths of a mm."""

from dataclasses import replace

import numpy as np

from rest2cli.core.notes import Note, column_option
from rest2cli.core.quantities import INPUTS
from rest2cli.engine.inputs.plausibility import is_filler, water_misfit
from rest2cli.files.checks.evidence import Evidence
from rest2cli.files.rows import Rows
from rest2cli.files.table import Table

_FILLER = 90.0  # cm: an EPW's 900 mm, and above
_ENOUGH_DAYS = 14  # to correct a value that could be true as it is written


def check_fillers(table: Table, evidence: Evidence) -> Table | None:
    """The next source serves in their place. A column that the user named is always used."""
    limits, humidity, water = {}, table.columns.get("humidity"), table.columns.get("water")
    if humidity and not humidity.named and is_filler("humidity", evidence["humidity"]):
        limits["humidity"] = -np.inf
        text = f"{humidity.heading} is 0 in most rows. That is a filler, or no humidity, and is not used"
        table.warnings.append(Note("filler", text))
    if (
        water
        and table.format.water_may_be_in_tenths
        and table.survey.extents["water"].highest >= _FILLER * (water.scale / 0.1)
    ):
        limits |= {} if water.named else {"water": _FILLER}
        verdict = "is used, for it was named" if water.named else "is not used"
        table.warnings.append(Note("water filler", f"a water of 900 or more looks like a filler, and {verdict}"))

    def cleared(rows: Rows) -> Rows:
        sound = {name: np.where(rows.values[name] < limit, rows.values[name], np.nan) for name, limit in limits.items()}
        return rows._replace(values=rows.values | sound)

    return table.changed(cleared) if limits else None


def check_tenths(table: Table, evidence: Evidence) -> Table | None:
    column = table.columns.get("water")
    if column is None or column.is_insisted or not table.format.water_may_be_in_tenths:
        return None
    misfit = water_misfit(evidence.__getitem__, evidence.middle)
    if misfit is None or misfit.factor != 0.1:
        return None
    # Air can be far drier at the ground than above it. Then the usual water of the place tells.
    by_place = water_misfit(lambda name: evidence[name] * (np.nan if name == "humidity" else 1), evidence.middle)
    could_be_true = by_place is None and table.survey.extents["water"].highest <= INPUTS["water"].high
    if could_be_true and np.unique(evidence.day[evidence["water"] > 0]).size < _ENOUGH_DAYS:
        return None
    text = (
        f"the water {misfit.finding}. It was read in tenths of a mm, as some such files have it. To read it as it "
        f"is written, give {column_option('water', column.heading, 'mm')}"
    )
    table.warnings.append(Note("tenths", text))
    columns = {**table.columns, "water": column._replace(scale=column.scale * misfit.factor)}
    return replace(table.scaled({"water": misfit.factor}), columns=columns)
