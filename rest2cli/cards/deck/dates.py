"""The dates of Cards 8."""

from collections.abc import Mapping

import numpy as np

from rest2cli.cards.deck.cards import DATE_FIELDS, FIELDS
from rest2cli.core.findings import Findings
from rest2cli.physics.calendar import month_bounds
from rest2cli.physics.columns import Array, fill
from rest2cli.physics.sun import UNIX_DAYS_AT_EPOCH


def days_from_epoch(fields: Mapping[str, Array], findings: Findings) -> Array:
    """Days from the epoch to each card's date and hour, on the Gregorian calendar. Bad dates are skipped."""
    year, month, day, hour = (
        np.asarray(fill(findings.accept(name, fields[name], FIELDS[name], FIELDS[name].default), FIELDS[name].low))
        for name in DATE_FIELDS
    )
    midnight, next_month = month_bounds(year, month)

    fractional = (year != np.floor(year)) | (month != np.floor(month)) | (day != np.floor(day))
    findings.note(
        "skipped",
        "the date is impossible",
        fractional | (day > next_month - midnight),
        lambda row: f"Year = {year[row]:g}, Month = {month[row]:g}, Day = {day[row]:g}",
    )
    return midnight - UNIX_DAYS_AT_EPOCH + (day - 1) + hour / 24
