"""What the user said of the rows and their inputs, for series, validate or turbidity. Nothing here needs an extra."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rest2cli.engine.inputs.sources import InputSource
from rest2cli.files.format import Label


@dataclass(frozen=True)
class TimelineOptions:
    tables: Sequence[str] = ()  # paths; or else a span, from start to end
    start: str | None = None
    end: str | None = None
    constants: Mapping[str, float] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)  # NAME=HEADING[:UNIT]
    timezone: str | None = None
    label: Label | None = None
    step: str | None = None
    shift: str | None = None
    keep: Sequence[str] = ()
    date_order: str | None = None
    atmosphere: Sequence[str] = ()
    tolerance: str | None = None
    climatology: bool = False
    site: Sequence[InputSource] = ()  # from a row of a list of sites

    @property
    def paths(self) -> list[str]:
        return [*self.tables, *self.atmosphere]
