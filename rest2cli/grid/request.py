"""The request of ``rest2 grid`` and `clear_sky_grid`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from rest2cli.core.errors import InputError, require_choice
from rest2cli.core.notes import Option
from rest2cli.core.quantities import GRID_INPUTS
from rest2cli.engine.outputs import OutputSpec, output_spec
from rest2cli.engine.planes import Plane
from rest2cli.engine.request import Request

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, kw_only=True)
class GridRequest(Request):
    files: "Sequence[str | xr.Dataset]" = ()
    variables: Mapping[str, str] = field(default_factory=dict)  # by name: VARIABLE[:UNIT]
    plane: Plane = field(default_factory=Plane)
    model: str = "rest2"
    outputs: str | Iterable[str] | None = None
    sum: str | None = None
    uncertainty: bool = False
    input_error: Mapping[str, str | float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in self.variables:
            require_choice("variables", name, GRID_INPUTS)
        self.refuse_displaced("variables", self.variables)
        if self.sum == "hour":
            raise InputError(f"{Option('sum')}: a grid is summed by day, month or year")
        self.spec()

    def spec(self) -> OutputSpec:
        return output_spec(
            self.model, self.outputs, self.plane, self.sum, uncertainty=self.uncertainty, input_error=self.input_error
        )
