"""The request of ``rest2 series`` and `clear_sky_at`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from rest2cli import models
from rest2cli.core.errors import InputError, refuse_together
from rest2cli.core.notes import Note, Option
from rest2cli.core.quantities import FROM_TABLE, OUTPUTS, output_names
from rest2cli.core.text import File
from rest2cli.engine.measured import MEASURED_COLUMNS
from rest2cli.engine.outputs import OutputSpec, output_spec, require_direct_and_diffuse
from rest2cli.engine.planes import Plane
from rest2cli.files.table import Reading
from rest2cli.files.writers import epw
from rest2cli.series.rows_request import RowsRequest

# The outputs that each format has unless others are named. A "frame" is what Python gets for times.
_USUAL_OUTPUTS = {"wea": ("dni", "dhi"), "epw": tuple(epw.FIELDS), "frame": tuple(OUTPUTS)}


@dataclass(frozen=True, kw_only=True)
class SeriesRequest(RowsRequest):
    sites: File | None = None
    horizon: File | None = None
    plane: Plane = field(default_factory=Plane)
    model: str = "rest2"
    outputs: str | Iterable[str] | None = None
    with_inputs: bool = False
    keep: Sequence[str] = ()  # headings, or "all"
    sum: str | None = None
    uncertainty: bool = False
    input_error: Mapping[str, str | float] = field(default_factory=dict)
    format: str = "csv"

    def __post_init__(self) -> None:
        super().__post_init__()
        has_rows = self.tables or self.arrays or self.start or self.sites is not None
        if not has_rows or (self.tables and self.start) or (self.end and not self.start):
            raise InputError(f"give either a table, or {Option('start')} and {Option('end')}")
        if not self.tables and (self.keep or (self.shift and self.sites is None)):
            raise InputError(f"{Option('keep' if self.keep else 'shift')} is for a table, and there is none")
        if self.sum:
            if self.start and self.end is None:
                raise InputError(f"{Option('sum')} needs {Option('end')}")
            of_rows = {Option("with_inputs"): self.with_inputs, Option("keep"): self.keep}
            refuse_together(Option("sum"), of_rows)
        if self.sites is None:
            self.spec(self.plane)
        else:
            given = {*self.constants, *(self.arrays.columns if self.arrays else ())}
            for name in given.intersection(("latitude", "longitude", "zenith")):
                raise InputError(
                    f"{Option(name)} does not go with {Option('sites')}, whose rows say where the sites are"
                )
            refuse_together(Option("sites"), {"a table. Name it in the list's column table": self.tables})
        if self.format in ("deck", "wea", "epw"):
            self._check_format()

    @property
    def paths(self) -> list[str]:
        return [*super().paths, *(file for file in (self.sites, self.horizon) if isinstance(file, str))]

    @property
    def reading(self) -> Reading:
        reading, names = super().reading, output_names(self.outputs or ())
        wanted = {*reading.wanted, *(() if set(FROM_TABLE).isdisjoint(names) else MEASURED_COLUMNS)}
        return reading._replace(wanted=wanted, keep=self.keep, keeps_text=self.format == "epw")

    @property
    def warnings(self) -> Iterator[Note]:
        """Of options that have no effect."""
        if self.date_order and not self.paths:
            yield Note("date order", f"{Option('date_order')} has no effect: there is no table")
        if self.sum and self.start and self.label:
            yield Note("label", f"{Option('label')} has no effect: a sum is of the whole span")
        if self.sum and self.start and (step := self.reading.step) and (step > 3600 or not self.atmosphere):
            yield Note("step", f"{Option('step')} has no effect: a sum follows the sun through every minute")

    def spec(self, plane: Plane) -> OutputSpec:
        usual = _USUAL_OUTPUTS.get(self.format, ("zenith", *OUTPUTS))
        return output_spec(self.model, self.outputs, plane, self.sum, usual, self.uncertainty, self.input_error)

    def _check_format(self) -> None:
        format, is_deck = Option("format", self.format), self.format == "deck"
        given: dict[object, object] = {"a plane": self.plane}
        given |= {Option(name): getattr(self, name) for name in ("sum", "outputs", "with_inputs", "keep", "sites")}
        given[Option("uncertainty")] = self.uncertainty or self.input_error
        given |= {Option("model"): is_deck and self.model != "rest2", Option("horizon"): is_deck and self.horizon}
        refuse_together(format, given, "has no place for")
        require_direct_and_diffuse(models.load(self.model), str(format))
