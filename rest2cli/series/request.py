"""What `rest2 series` is asked for, beyond its rows; and the columns that follow from that."""

from dataclasses import dataclass

from rest2cli.core.errors import InputError
from rest2cli.core.model import Model
from rest2cli.core.quantities import ANGLES, EVERY_OUTPUT, INPUTS, OUTPUTS, PLANE, RADIATION, SUMMABLE
from rest2cli.series.planes import Plane
from rest2cli.timeline.timeline import Timeline


@dataclass(frozen=True)
class SeriesRequest:
    model: Model
    outputs: tuple[str, ...] = ()  # none for the usual ones, or "all"
    with_inputs: bool = False
    plane: Plane | None = None
    period: str | None = None  # of sums
    form: str = "csv"
    plotted: bool = False
    jobs: int = 1


def chosen_outputs(request: SeriesRequest, timeline: Timeline) -> list[str]:
    model, has_azimuth = request.model, "zenith" not in timeline.origins
    if (request.plane or request.form == "wea") and not {"dni", "dhi"} <= set(model.outputs):
        raise InputError(f"that takes direct and diffuse irradiance, and the model {model.name} does not give both")
    if not has_azimuth and (request.plane or request.form != "csv" or "azimuth" in request.outputs):
        raise InputError("that takes the sun's azimuth, and so times, --latitude and --longitude, not a given zenith")
    if request.form == "wea":
        return ["dni", "dhi"]
    if request.outputs == ("all",):
        names = [name for name in EVERY_OUTPUT if name not in PLANE and (has_azimuth or name != "azimuth")]
        names = [name for name in names if name in SUMMABLE or not request.period]
    else:
        names = list(request.outputs or (RADIATION if request.period else ("zenith", *OUTPUTS)))
    if request.period and (lacking := [name for name in names if name not in SUMMABLE]):
        raise InputError(f"--outputs: {lacking[0]} cannot be summed. Leave it out, or leave out --sum")
    if set(names).isdisjoint(PLANE):
        return names + list(PLANE) * bool(request.plane)
    if not request.plane:
        raise InputError("--outputs: the poa outputs need a plane, as with --surface-tilt 30 or --tracker single")
    return names


def shown_inputs(request: SeriesRequest, timeline: Timeline, outputs: list[str]) -> list[str]:
    """What --with-inputs adds. The temperature is among them only if it was given."""
    used = {"zenith", "distance", *request.model.inputs, *["albedo"] * bool(request.plane)}
    used -= {"temperature"} - timeline.origins.keys()
    return [name for name in INPUTS if name in used and name not in outputs] if request.with_inputs else []


def lacking(request: SeriesRequest) -> list[str]:
    """The outputs that were named, and that the model does not give."""
    always = (*ANGLES, *PLANE, "all", "dni_extra", *["aod550"] * ("beta" in request.model.inputs))
    return [name for name in request.outputs if name not in (*always, *request.model.outputs)]
