"""What the user asked of series, validate or turbidity. Nothing here needs an extra."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rest2cli.sources.format import Label


@dataclass(frozen=True)
class Request:
    table: str | None = None  # a path; or else a span, from start to end
    start: str | None = None
    end: str | None = None
    constants: Mapping[str, float] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)  # NAME=HEADING[:UNIT]
    timezone: str | None = None
    label: Label | None = None
    step: str | None = None
    date_order: str | None = None
    atmosphere: str | None = None
    tolerance: str | None = None
    climatology: bool = False
