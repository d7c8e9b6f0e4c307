"""What series, validate and turbidity all ask of their rows, and of the inputs for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo

from rest2cli.core.errors import InputError, require_choice
from rest2cli.core.notes import Option
from rest2cli.core.quantities import ATMOSPHERE, COLUMN_NAMES, SITE
from rest2cli.core.text import File
from rest2cli.engine.cases import refuse_rivals
from rest2cli.engine.inputs.sources import displaced
from rest2cli.engine.request import Request
from rest2cli.files.dates import ORDERS
from rest2cli.files.format import LABELS, Label
from rest2cli.files.table import Reading, Table
from rest2cli.files.zones import parse_zone
from rest2cli.series.span import Duration, parse_duration, parse_shift


@dataclass(frozen=True, kw_only=True)
class RowsRequest(Request):
    tables: Sequence[File] = ()
    arrays: Table | None = None  # from Python, in place of tables
    start: str | None = None  # of a span, in place of either
    end: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # by name: HEADING[:UNIT]
    timezone: str | tzinfo | None = None
    label: Label | None = None
    step: Duration | None = None
    shift: Duration | None = None
    date_order: str | None = None
    atmosphere: Sequence[str] = ()
    tolerance: Duration | None = None
    download: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("label", self.label, LABELS)
        require_choice("date_order", self.date_order, ORDERS)
        for name in self.columns:
            require_choice("columns", name, COLUMN_NAMES)
        self.refuse_displaced("columns", self.columns)
        refuse_rivals({*self.constants, *(self.arrays.columns if self.arrays else ())})
        if self.paths.count("-") > 1:
            raise InputError("only one file can be standard input")
        if self.tolerance is not None and not self.atmosphere:
            raise InputError(f"{Option('tolerance')} goes with {Option('atmosphere')}")
        if self.reading.step == 0:
            raise InputError(f"{Option('step')}: expected 1s or more")

    @property
    def paths(self) -> list[str]:
        """Of every file that is read."""
        return [file for file in (*self.tables, *self.atmosphere) if isinstance(file, str)]

    @property
    def reading(self) -> Reading:
        """Of a table. An input that a constant outranks is not read."""
        return Reading(
            wanted=set(ATMOSPHERE) - displaced(self.constants),
            columns=self.columns,
            zone=None if self.timezone is None else parse_zone(self.timezone),
            date_order=self.date_order,
            site={name: self.constants[name] for name in SITE if name in self.constants},
            step=None if self.step is None else parse_duration(self.step, "step"),
            label=self.label,
            shift=parse_shift(self.shift),
        )
