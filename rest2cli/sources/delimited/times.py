"""A table's time column, or its split ones, as clock times."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from rest2cli.core.errors import InputError, quoted
from rest2cli.physics.calendar import month_bounds
from rest2cli.physics.columns import Array
from rest2cli.sources.delimited import dates
from rest2cli.sources.delimited.cells import Block, Sheet
from rest2cli.sources.delimited.dates import DAY, ORDERS
from rest2cli.sources.delimited.numbers import NumberReader

_ORDER_IN_HEADING = {"dmy": r"dd?\Wmm?\Wyy", "mdy": r"mm?\Wdd?\Wyy", "ymd": r"yy\Wmm\Wdd"}
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class Clocks(NamedTuple):
    readings: Array  # a row for each order of day, month and year
    offset: Array  # NaN where the time carries none


def looks_like_date(cell: str) -> bool:
    return not cell.strip().isdigit() and bool(np.isfinite(dates.date_readings(dates.split(cell)[0])).any())


class TimeReader:
    """Whether 01/02/2024 is in January may be settled only by the last row, so every order is kept until then."""

    def __init__(self, sheet: Sheet, columns: Mapping[str, int], numbers: NumberReader, order: str | None) -> None:
        self._sheet, self._numbers = sheet, numbers
        self.columns = self._choose(dict(columns))
        said = " ".join(f"{sheet.headings[i]} {sheet.units[i]}" for i in self.columns.values()).lower()
        order = order or next((o for o, pattern in _ORDER_IN_HEADING.items() if re.search(pattern, said)), None)
        zone = re.search(r"(?<![a-z])(?:utc|gmt|ut)(?![a-z])(?: ?[+-][0-9:]+)?", said)
        self.offset_in_heading = dates.offset(zone[0]) if zone else None
        self.label_in_heading = next(
            (end for end in ("start", "end") if re.search(rf"(period|stamp).?{end}", said)), None
        )
        self.has_clock = "hour" in self.columns
        self._possible = [ORDERS.index(order)] if order else list(range(len(ORDERS)))
        self._disputes: dict[tuple[int, int], str] = {}

    def read(self, block: Block) -> Clocks:
        if "stamp" in self.columns:
            days, clocks = zip(*map(dates.split, block.column(self.columns["stamp"])), strict=True)
            midnights = self._dates(days, block, self.columns["stamp"])
            # A spreadsheet leaves 00:00 off.
            self.has_clock |= any(clocks)
            seconds, offset = self._clocks([text or "00:00" for text in clocks], block, self.columns["stamp"])
            return Clocks(midnights + seconds, offset)
        if "date" in self.columns:
            days = tuple(dates.split(cell)[0] for cell in block.column(self.columns["date"]))
            midnights = self._dates(days, block, self.columns["date"])
        else:
            midnights = np.tile(self._split_dates(block), (len(ORDERS), 1))
        if "time" in self.columns:
            self.has_clock = True
            seconds, offset = self._clocks(block.column(self.columns["time"]), block, self.columns["time"])
            return Clocks(midnights + seconds, offset)
        return Clocks(midnights + self._split_clocks(block), np.full(block.lines.size, np.nan))

    def order(self) -> int:
        """Once all rows are read: which of the readings is right."""
        for a, b in combinations(self._possible, 2):
            if (a, b) in self._disputes:
                raise InputError(
                    f"{self._disputes[a, b]} is ambiguous: day and month could be either way round "
                    f"({_ORDER_WORDS[ORDERS[a]]} or {_ORDER_WORDS[ORDERS[b]]}), and no row settles it. "
                    f"Give --date-order {ORDERS[a]} or --date-order {ORDERS[b]}"
                )
        return self._possible[0]

    def _choose(self, found: dict[str, int]) -> dict[str, int]:
        """The fewest columns that give the time. One with both date and clock time is called the stamp."""
        split_date = next((p for p in (("year", "month", "day"), ("year", "doy")) if found.keys() >= set(p)), ())
        date = ("date",) if "date" in found else split_date
        if "time" in found and (not date or looks_like_date(self._sheet.first_row[found["time"]])):
            return {"stamp": found["time"]}
        clock = ("time",) if "time" in found else ("hour", "minute", "second") if "hour" in found else ()
        if "date" in found and (
            not clock or ("time" not in found and dates.split(self._sheet.first_row[found["date"]])[1].strip("0:"))
        ):
            return {"stamp": found["date"]}
        if found and not date:
            raise InputError(
                f"{self._sheet.source}: the columns for {', '.join(found)} do not make a date. Expected time, "
                "or date, or year with month and day; name them with --column, as in --column year=HEADING"
            )
        return {part: found[part] for part in (*date, *clock) if part in found}

    def _dates(self, texts: Sequence[str], block: Block, index: int) -> Array:
        readings = _by_distinct(dates.date_readings, texts)
        impossible = np.isinf(readings)
        firsts = {o: impossible[o].argmax() if impossible[o].any() else len(texts) for o in self._possible}
        if (row := max(firsts.values())) < len(texts):
            cell = block.rows[row][index]
            hint = ""
            if not impossible[:, row].all():
                hint = ", which is not in the order of the other dates or of --date-order"
            elif re.fullmatch(r"\d{5}([.,]\d+)?", cell.strip()):
                hint = ", which may be a spreadsheet's day number: format the column as dates"
            raise InputError(
                f"{self._numbers.where(block, row, index)}: expected a date from {dates.YEARS[0]} to "
                f"{dates.YEARS[-1]}, such as 2024-06-01 12:00, found {quoted(cell)}{hint}"
            )
        self._possible = [order for order, first in firsts.items() if first == len(texts)]
        for a, b in combinations(self._possible, 2):
            if (differ := np.abs(readings[a] - readings[b]) > 0).any():
                row = differ.argmax()
                self._disputes.setdefault((a, b), f"{self._numbers.where(block, row, index)}: {quoted(texts[row])}")
        return readings

    def _clocks(self, texts: Sequence[str], block: Block, index: int) -> Array:
        clocks = _by_distinct(dates.clock, texts)
        if np.isinf(clocks[0]).any():
            row = int(np.isinf(clocks[0]).argmax())
            named = re.search(r"\d ?[A-Z]{3,5}$", texts[row].strip())
            raise InputError(
                f"{self._numbers.where(block, row, index)}: expected a time such as 14:30, 2:30 PM or "
                f"14:30:00-06:00, found {quoted(block.rows[row][index])}"
                + (". A zone's abbreviation is ambiguous: remove it and give --timezone" if named else "")
            )
        return clocks

    def _split_dates(self, block: Block) -> Array:
        year = self._part(block, "year", dates.YEARS[0], dates.YEARS[-1])
        by_day_of_year = "doy" in self.columns
        last_part, span = ("doy", 12) if by_day_of_year else ("day", 1)
        month = 1.0 if by_day_of_year else self._part(block, "month", 1, 12)
        day = self._part(block, last_part, 1, 366 if by_day_of_year else 31)
        known = ~np.isnan(year + month)
        start, end = month_bounds(np.nan_to_num(year, nan=1970), np.nan_to_num(month, nan=1), span)
        if (beyond := (day > end - start) & known).any():
            row = int(beyond.argmax())
            where = self._numbers.where(block, row, self.columns[last_part])
            raise InputError(f"{where}: the date is impossible: there is no day {day[row]:g}")
        return np.where(known, (start + day - 1) * DAY, np.nan)

    def _split_clocks(self, block: Block) -> Array:
        seconds = np.zeros(block.lines.size)
        for part, length, most in (("hour", 3600, 24), ("minute", 60, 60), ("second", 1, 60)):
            if part in self.columns:
                # Only the last part may have a fraction.
                seconds += length * self._part(block, part, 0, most, whole=part != list(self.columns)[-1])
        return np.round(seconds, 3)

    def _part(self, block: Block, part: str, low: int, high: int, whole: bool = True) -> Array:
        values = self._numbers.read(block, self.columns[part])
        if (bad := (values < low) | (values > high) | (whole & (values > np.floor(values)))).any():
            row = int(bad.argmax())
            raise InputError(
                f"{self._numbers.where(block, row, self.columns[part])}: expected "
                f"{'a whole' if whole else 'a'} number from {low} to {high} for the {part}, found {values[row]:g}"
            )
        return values


def _by_distinct(parse: Callable[[str], Sequence[float]], texts: Sequence[str]) -> Array:
    """A row for each part of the answer. Dates and clock times repeat, so each is parsed once."""
    which, distinct = pd.factorize(np.array(texts, object))
    return np.array([parse(text) for text in distinct])[which].T
