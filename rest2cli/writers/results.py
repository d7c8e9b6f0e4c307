"""The layout of a deck's results."""

from collections.abc import Sequence
from functools import cache

from rest2cli.core.quantities import OUTPUTS
from rest2cli.physics.columns import Array
from rest2cli.writers.digits import Field, RowWriter

UNKNOWN = -999.9


def _field(width: int, decimals: int) -> Field:
    # -999.9 gives up a trailing zero sooner than touch the column before it.
    return Field(width, decimals, f"{UNKNOWN:.{decimals}f}"[: width - 1])


FIELDS = {
    "Case#": Field(8, 0),
    **{output.heading: _field(9, output.decimals) for name, output in OUTPUTS.items() if name != "dni_extra"},
    "SunriseLAT": _field(13, 4),
    "SolarNoonLST": _field(13, 4),
    "ET_Irrad": _field(10, OUTPUTS["dni_extra"].decimals),
}


def heading_lines(title: str, csv: bool) -> bytes:
    """CSV has no title, so that its first line is the headings, as other programs expect."""
    if csv:
        return (",".join(FIELDS) + "\n").encode()
    headings = "".join(heading.rjust(field.width) for heading, field in FIELDS.items())
    return f"{title}\n{headings}\n".encode()


def case_lines(columns: Sequence[Array], csv: bool) -> bytes:
    return _writer(csv).lines(columns)


@cache
def _writer(csv: bool) -> RowWriter:
    return RowWriter(FIELDS.values(), csv)
