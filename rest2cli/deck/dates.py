"""The dates of Cards 8."""

from collections.abc import Mapping

import numpy as np

from rest2cli.columns import Array, fill
from rest2cli.deck.cards import FIELDS
from rest2cli.physics.sun import UNIX_DAYS_AT_EPOCH
from rest2cli.screen import Screen


def days_from_epoch(fields: Mapping[str, Array], screen: Screen) -> Array:
    """Days from the epoch to each card's date and hour, on the Gregorian calendar. Bad dates are skipped."""
    year, month, day, hour = (
        np.asarray(fill(screen.accept(name, fields[name], FIELDS[name], FIELDS[name].default), FIELDS[name].low))
        for name in ("Year", "Month", "Day", "Hour")
    )
    months = (12 * (year - 1970) + month - 1).astype(np.int64)
    earliest = months.min()
    first_days = np.arange(earliest, months.max() + 2).astype("datetime64[M]").astype("datetime64[D]")
    midnights = first_days.astype(np.int64) - UNIX_DAYS_AT_EPOCH
    midnight, next_month = midnights[months - earliest], midnights[1:][months - earliest]

    fractional = (year != np.floor(year)) | (month != np.floor(month)) | (day != np.floor(day))
    screen.note(
        "skipped",
        "the date is impossible",
        fractional | (day > next_month - midnight),
        lambda row: f"Year = {year[row]:g}, Month = {month[row]:g}, Day = {day[row]:g}",
    )
    return midnight + (day - 1) + hour / 24
