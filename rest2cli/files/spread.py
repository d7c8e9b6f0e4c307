"""What a column's values say of its unit and its meaning, where its heading does not."""

from collections.abc import Mapping

import numpy as np

from rest2cli.core.notes import Note
from rest2cli.core.quantities import PAR
from rest2cli.files.survey import Extent
from rest2cli.files.units import Conversion, conversion
from rest2cli.physics.columns import Array

# The values that occur on the ground: in our own unit first, and then in others.
_FRACTION = {"": (0, 1), "%": (1.5, 100)}
USUAL: dict[str, Mapping[str, tuple[float, float]]] = {
    "pressure": {"hPa": (150, 1100), "Pa": (15_000, 110_000), "kPa": (45, 110)},
    "ozone": {"atm-cm": (0.05, 0.7), "DU": (50, 700), "kg/m2": (0.001, 0.015)},
    "temperature": {"C": (-90, 60), "K": (180, 335)},
    "dew_point": {"C": (-90, 40), "K": (180, 315)},
    "water": {"cm": (0, 10), "mm": (0, 90)},
    "albedo": _FRACTION,
    "ssa": _FRACTION,
    "zenith": {"degrees": (0, 180)},
    "elevation": {"m": (-90, 90)},  # here, the values that could also be the sun's
    **{name: {"W/m2": (-50, 750)} for name in PAR},
}


class Spread(Extent):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._within = dict.fromkeys(USUAL.get(name, {}), 0)
        self._name = name

    def add(self, values: Array) -> None:
        super().add(values)
        for unit, (low, high) in USUAL.get(self._name, {}).items():
            self._within[unit] += int(np.count_nonzero((values >= low) & (values <= high)))

    @property
    def share_in_own_unit(self) -> float:
        return next(iter(self._within.values()), self.count) / self.count if self.count else 1.0

    def only_other_unit(self) -> str | None:
        """Where our unit does not fit the column, and just one other does."""
        fitting = [unit for unit, count in self._within.items() if count >= 0.9 * self.count > 0]
        return fitting[0] if len(fitting) == 1 and self.share_in_own_unit < 0.9 else None

    def is_photon_flux(self) -> bool:
        """Sunlight never has this much PAR in W/m2."""
        return self._name in PAR and self.share_in_own_unit < 0.98 and self.highest < 4000

    def is_something_else(self, has_sun_angles: bool) -> bool:
        """For a column whose heading has a second meaning."""
        if self._name == "elevation":
            return self.share_in_own_unit == 1 and (has_sun_angles or self.highest - self.lowest > 1)
        return self.share_in_own_unit < 0.5 and (self._name == "pressure" or not self.only_other_unit())


def conversion_by_values(name: str, values: Array, warnings: list[Note]) -> Conversion:
    """For a whole column whose unit is not stated. It is ours, unless that does not fit and just one other does."""
    spread = Spread(name)
    spread.add(values.ravel())
    if unit := spread.only_other_unit():
        warnings.append(Note(f"unit of {name}", f"{name} was read in {unit}: no other unit fits its values"))
    return conversion(name, unit or "") or Conversion()
