"""Which column of a sheet holds which quantity."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from rest2cli.core.errors import InputError, printable, quoted
from rest2cli.sources.delimited.cells import Sheet
from rest2cli.sources.delimited.headings import TIME_PARTS, Meaning, key, recognise
from rest2cli.sources.delimited.times import looks_like_date
from rest2cli.sources.units import UNITS, Conversion, conversion, own_unit


class Choice(NamedTuple):
    place: int  # of the column
    conversion: Conversion
    origin: str  # for the account on standard error
    named: bool  # by --column
    has_unit: bool


def choose(
    sheet: Sheet, wanted: Collection[str], named: Mapping[str, str], synonyms: Mapping[str, str]
) -> dict[str, Choice]:
    """``named`` maps names to HEADING[:UNIT]; one that the sheet lacks is left out, for another file may have it."""
    chosen = {}
    for name, request in named.items():
        if name in wanted and (found := find(sheet, request)):
            index, unit = found
            meaning = recognise(sheet.headings[index])
            stated = unit or sheet.units[index] or (meaning.unit if meaning else "")
            chosen[name] = _choice(sheet, name, index, stated, named=True, insisted=bool(unit))

    candidates: dict[str, list[tuple[int, str]]] = {}
    taken = {choice.place for choice in chosen.values()}
    for index, meaning in _meanings(sheet, synonyms).items():
        if meaning.name in wanted and meaning.name not in chosen and index not in taken:
            candidates.setdefault(meaning.name, []).append((index, meaning.unit or sheet.units[index]))
    if any(name in chosen for name in ("year", "month", "day", "doy")):
        candidates.pop("date", None)
    if "year" not in {*candidates, *chosen} or "month" in candidates:
        candidates.pop("doy", None)
    for name, columns in candidates.items():
        exact = [column for column in columns if key(sheet.headings[column[0]]) == key(name)]
        if len(exact or columns) > 1:
            headings = " and ".join(quoted(sheet.headings[index]) for index, _ in columns)
            raise InputError(f"{sheet.source}: {headings} could each be {name}. Choose with --column {name}=HEADING")
        chosen[name] = _choice(sheet, name, *(exact or columns)[0], named=False, insisted=False)
    return chosen


def find(sheet: Sheet, request: str) -> tuple[int, str] | None:
    """The column and unit of HEADING[:UNIT]. A heading may itself hold a colon."""
    heading, _, unit = ("", "", "") if request in sheet.headings else request.rpartition(":")
    # First as it is written, then without case or punctuation, then without the heading's brackets too.
    spellings: list[Callable[[str], str]] = [str, key, lambda text: key(re.split(r"[(\[]", text)[0])]
    for spell in spellings:
        for wanted, stated in ((heading, unit), (request, "")):
            matches = [i for i, found in enumerate(sheet.headings) if spell(found) and spell(found) == spell(wanted)]
            if len(matches) > 1:
                raise InputError(f"{sheet.source}: {len(matches)} columns are headed {quoted(wanted)}; rename one")
            if matches:
                return matches[0], stated
    return None


def _meanings(sheet: Sheet, synonyms: Mapping[str, str]) -> dict[int, Meaning]:
    meanings = {}
    for index, heading in enumerate(sheet.headings):
        if meaning := Meaning(synonyms[key(heading)], "") if key(heading) in synonyms else recognise(heading):
            meanings[index] = meaning
    if any("azimuth" in key(heading) for heading in sheet.headings):  # then the elevation is the sun's
        meanings = {i: m for i, m in meanings.items() if m.name != "elevation" or "site" in key(sheet.headings[i])}
    if not any(m.name in ("time", "date", "year") for m in meanings.values()) and looks_like_date(sheet.first_row[0]):
        meanings[0] = Meaning("time", "")  # as pandas writes an index with no name
    return meanings


def _choice(sheet: Sheet, name: str, index: int, unit: str, named: bool, insisted: bool) -> Choice:
    heading = quoted(sheet.headings[index])
    how = conversion(name, unit)
    # Beside a pure number or a time, brackets hold a remark: "alpha (440-870 nm)".
    if how is None and (insisted or (name not in TIME_PARTS and own_unit(name))):
        raise InputError(
            f"{sheet.source}, column {heading}: {quoted(unit)} is not a known unit of {name}; expected "
            f"{', '.join(UNITS.get(name, ['none']))}. State it with --column {name}=HEADING:UNIT"
        )
    converted = how not in (None, Conversion())
    return Choice(
        index, how or Conversion(), f"{heading} in {printable(unit)}" if converted else heading, named, bool(unit)
    )
