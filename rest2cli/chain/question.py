"""What is asked of the sky: the model, the outputs and the plane. Every entrance checks them here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from rest2cli import models
from rest2cli.chain.planes import Plane
from rest2cli.core.errors import InputError
from rest2cli.core.model import Model
from rest2cli.core.quantities import (
    ANGLES,
    EVERY_OUTPUT,
    OUTPUTS,
    PLANE,
    PLANE_LIGHT,
    RADIATION,
    SUMMABLE,
    chosen_outputs,
    output_names,
)
from rest2cli.physics.calendar import PERIODS

_ON_PLANE = (*PLANE, *PLANE_LIGHT)


@dataclass(frozen=True)
class Question:
    model: Model
    outputs: tuple[str, ...]
    named: tuple[str, ...] = ()  # the outputs that the user asked for by name
    plane: Plane | None = None
    period: str | None = None  # of sums

    @property
    def lacking(self) -> list[str]:
        """The outputs that the model does not give. They stay empty."""
        given = {*ANGLES, *PLANE, "dni_extra", *self.model.outputs}
        given |= {name for name, parts in PLANE_LIGHT.items() if given.issuperset(parts)}
        if "beta" in self.model.inputs:
            given.add("aod550")
        return [name for name in self.outputs if name not in given]

    @property
    def warnings(self) -> list[str]:
        warnings = []
        if lacking := [name for name in self.lacking if name in self.named]:
            warnings.append(f"the model {self.model.name} does not give {', '.join(lacking)}")
        for prefixes, twin in ((("illuminance",), "poa_illuminance"), (("par", "ppfd"), "poa_ppfd")):
            flat = [name for name in self.named if name.startswith(prefixes)]
            if self.plane and flat and twin not in self.outputs:
                warnings.append(f"{flat[0]} is not on the plane. For that, add {twin} to --outputs")
        return warnings

    def description(self, zone: str) -> list[str]:
        """For the account."""
        lines = [f"  plane: {self.plane}"] if self.plane else []
        return [*lines, f"  sums: by {self.period} in {zone}"] if self.period else lines

    def without_azimuth(self) -> "Question":
        """For a zenith angle that was given."""
        if self.plane or "azimuth" in self.named:
            raise InputError("that takes the sun's azimuth, and so times, --latitude and --longitude, not a zenith")
        return replace(self, outputs=tuple(name for name in self.outputs if name != "azimuth"))


def ask(
    model_name: str,
    outputs: str | Iterable[str] | None,
    plane: Plane,
    period: str | None,
    usual: Sequence[str] = tuple(OUTPUTS),
) -> Question:
    """``outputs`` is None for the ``usual`` ones, "all", or names."""
    model = models.load(model_name)
    plane.check()
    if period not in (None, *PERIODS):
        raise InputError(f"--sum: expected one of {', '.join(PERIODS)}")
    if plane:
        require_direct_and_diffuse(model, "a plane")
        model = model._replace(inputs=tuple(dict.fromkeys((*model.inputs, "albedo"))))

    named: tuple[str, ...] = ()
    if outputs is None:
        names = list(RADIATION if period else usual)
    elif (asked := output_names(outputs)) == ("all",):
        names = [name for name in EVERY_OUTPUT if name in SUMMABLE or not period]
        names = [name for name in names if plane or name not in _ON_PLANE]
    else:
        names = list(named := chosen_outputs(asked, EVERY_OUTPUT))
    if period and (unfit := [name for name in names if name not in SUMMABLE]):
        raise InputError(f"--outputs: {unfit[0]} cannot be summed. Leave it out, or leave out --sum")
    if set(names).isdisjoint(_ON_PLANE):
        names += PLANE if plane else ()
    elif not plane:
        raise InputError("--outputs: the poa outputs need a plane, as with --surface-tilt 30 or --tracker single")
    return Question(model, tuple(names), named, plane or None, period)


def require_direct_and_diffuse(model: Model, purpose: str) -> None:
    if not {"dni", "dhi"} <= set(model.outputs):
        raise InputError(
            f"{purpose} takes direct and diffuse irradiance, and the model {model.name} does not give both"
        )
