"""One date or clock time, as people write them."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime
from math import nan

from dateutil import parser

from rest2cli.sources.delimited.numbers import UNKNOWN

ORDERS = ("dmy", "mdy", "ymd")
YEARS = range(1700, 2201)
DAY = 86400.0  # seconds

_CLOCK_START = re.compile(r"[\sT_]\d{1,2}:\d\d")
_COMPACT = re.compile(r"(\d{8})[T:_ ]?(\d{4}(?:\d\d)?(?:\D.*)?)")
_YEAR_FIRST = re.compile(r"(\d{4})\W(\d\d?)\W(\d\d?)|(\d{4})(\d\d)(\d\d)|(\d{4})\u5e74(\d\d?)\u6708(\d\d?)\u65e5")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.: ]) ?(\d\d?)\2 ?(\d\d(?:\d\d)?)")
_CLOCK = re.compile(r"(\d\d?):?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(.*)", re.IGNORECASE)
_OFFSET = re.compile(r"(?:UTC|GMT|UT|Z)|(?:UTC|GMT|UT)? ?([+-]?)(\d\d?)(?::?([0-5]\d)|(\.\d+))?", re.IGNORECASE)


def split(stamp: str) -> tuple[str, str]:
    """The date, and the clock time if there is one."""
    if match := _CLOCK_START.search(stamp):
        return stamp[: match.start()], stamp[match.start() + 1 :]
    stamp = stamp.strip()
    if re.fullmatch(r"(19|20)\d{8}", stamp):
        return stamp[:8], f"{stamp[8:]}00"
    if re.fullmatch(r"\d{9,10}(\.\d+)?|\d{13}", stamp):  # Unix time, in seconds or milliseconds
        seconds = float(stamp) / (1000 if float(stamp) > 1e11 else 1)
        return split(datetime.fromtimestamp(seconds, UTC).isoformat())
    match = _COMPACT.fullmatch(stamp)
    return (match[1], match[2]) if match else (stamp, "")


def date_readings(text: str) -> list[float]:
    """Seconds since 1970 to midnight, for each of `ORDERS`: NaN if missing, infinity if impossible."""
    text = text.strip(" ,")
    if text.lower() in UNKNOWN:
        return [nan] * len(ORDERS)
    impossible = float("inf")
    if match := _YEAR_FIRST.fullmatch(text):
        return [midnight(*(int(part) for part in match.groups() if part))] * len(ORDERS)
    if match := _YEAR_LAST.fullmatch(text):
        a, b, c = int(match[1]), int(match[3]), int(match[4])
        short = len(match[4]) == 2
        year = _century(c) if short else c
        dotted = match[2] in ".:"  # nobody who writes 1.6.2024 puts the month first
        return [
            midnight(year, b, a),
            impossible if dotted else midnight(year, a, b),
            midnight(_century(a), b, c) if short and len(match[1]) == 2 and not dotted else impossible,
        ]
    if re.search("[A-Za-z]{3}", text) and len(text) < 40:
        with suppress(ValueError, OverflowError):
            # What the text leaves out comes from the default, so two defaults show whether it is complete.
            one, other = (parser.parse(text, default=datetime(n, n, n), ignoretz=True).date() for n in (1, 3))
            if one == other:
                return [midnight(one.year, one.month, one.day)] * len(ORDERS)
    return [impossible] * len(ORDERS)


def midnight(year: int, month: int, day: int) -> float:
    with suppress(ValueError):
        if year in YEARS:
            return (date(year, month, day) - date(1970, 1, 1)).days * DAY
    return float("inf")


def _century(year: int) -> int:
    return year + (1900 if year >= 69 else 2000)  # as POSIX has it


def clock(text: str) -> tuple[float, float]:
    """Seconds since midnight, infinite if impossible; and the offset from UTC, NaN if none is given."""
    if text.strip().lower() in UNKNOWN:
        return nan, nan
    match = _CLOCK.fullmatch(text.strip())
    if not match:
        return float("inf"), nan
    hour, minute, second = int(match[1]), int(match[2]), float((match[3] or "0").replace(",", "."))
    sound = minute < 60 and second < 61 and (1 <= hour <= 12 or not match[4])
    if match[4]:
        hour = hour % 12 + 12 * (match[4] in "pP")
    seconds = 3600 * hour + 60 * minute + second
    zone = offset(match[5]) if match[5][:1] in tuple("+-UuGgZz") else None
    if not sound or seconds > DAY or (match[5] and zone is None):
        return float("inf"), nan
    return seconds, nan if zone is None else zone


def offset(text: str) -> float | None:
    """Seconds east of UTC, from Z, -6, +05:30, 5.5 or UTC-6."""
    match = _OFFSET.fullmatch(text.strip())
    if not match:
        return None
    minutes = round(60 * (int(match[2] or 0) + float(match[4] or 0))) + int(match[3] or 0)
    return (-60.0 if match[1] == "-" else 60.0) * minutes if minutes <= 14 * 60 else None
