"""NOAA SURFRAD daily files, read by pvlib and handed on as a plain table with the same line numbers."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import pandas as pd

from rest2cli.core.errors import InputError, quoted, require_analysis_extra
from rest2cli.physics.atmosphere import FREEZING
from rest2cli.sources.format import Network

STEFAN_BOLTZMANN = 5.670374e-8  # W/m2/K4
NET_IR = "netir, derived as dw_ir less the emission of the pyrgeometer's case"

_SITE = re.compile(r"\s*(-?\d+\.?\d*)\s+(-?\d+\.?\d*)\s+(-?\d+\.?\d*)\s+m\s+version\s+\d+\s*")
_FIELDS = 48
_LINES_AT_ONCE = 14_400
# From pvlib's names to ours
_COLUMNS = {
    "solar_zenith": "zenith", "ghi": "ghi", "dni": "dni", "dhi": "dhi", "par": "par_global",
    "temp_air": "temperature", "relative_humidity": "humidity", "pressure": "pressure",
}  # fmt: skip


def recognise(head: Sequence[str]) -> Network | None:
    match = _SITE.fullmatch(head[1]) if len(head) > 1 else None
    if not match:
        return None
    require_analysis_extra("reading SURFRAD files", "pvlib")
    # The longitude is written positive to the west. Every station is in the United States.
    site = {"latitude": float(match[1]), "longitude": -abs(float(match[2])), "elevation": float(match[3])}
    return Network(name="SURFRAD", site=site, offset=0.0, label="end")


def as_table(lines: Iterator[str], source: str) -> Iterator[str]:
    """Days may be joined end to end: their repeated first lines become blank ones."""
    head = list(islice(lines, 2))
    yield from ("\n", ",".join(["time", *_COLUMNS.values(), "netir"]) + "\n")
    numbered = enumerate(lines, 3)
    while batch := list(islice(numbered, _LINES_AT_ONCE)):
        repeats = [line.split() for line in head]
        rows = {
            number: _checked(cells, f"{source}, line {number}")
            for number, line in batch
            if (cells := line.split()) and cells not in repeats
        }
        table = dict(zip(rows, _convert(head, list(rows.values()), source), strict=True)) if rows else {}
        yield from (table.get(number, "\n") for number, _ in batch)


def _checked(cells: list[str], where: str) -> str:
    """pvlib would fill out a short row, and read a column with a typo as text."""
    if len(cells) != _FIELDS:
        raise InputError(f"{where}: expected the {_FIELDS} values of a SURFRAD row, found {len(cells)}")
    if bad := next((cell for cell in cells if not re.fullmatch(r"-?[0-9]+\.?[0-9]*", cell)), None):
        raise InputError(f"{where}: expected a number, found {quoted(bad)}")
    return " ".join(cells) + "\n"


def _convert(head: list[str], rows: list[str], source: str) -> list[str]:
    from pvlib.iotools import read_surfrad

    with tempfile.TemporaryDirectory() as folder:  # pvlib takes only a path
        path = Path(folder, "day.dat")
        path.write_text("".join(["station\n", head[1], *rows]), encoding="ascii", errors="replace")
        try:
            data, _ = read_surfrad(path)
        except ValueError as error:
            raise InputError(f"{source}: a SURFRAD row has an impossible time: {error!s:.80}") from None

    def passed(name: str) -> pd.Series:
        """The values whose quality flag is 0."""
        return data[name].where(data[f"{name}_flag"] == 0) if f"{name}_flag" in data else data[name]

    table = pd.DataFrame({ours: passed(theirs) for theirs, ours in _COLUMNS.items()})
    # The file's own netir is sky less ground. A thermal offset follows the sky less the instrument.
    table["netir"] = passed("dw_ir") - STEFAN_BOLTZMANN * (passed("dw_casetemp") + FREEZING) ** 4
    return table.to_csv(header=False, lineterminator="\n").splitlines(keepends=True)
