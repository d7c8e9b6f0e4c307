"""A map of one output's mean over the times of a run."""

import os

import numpy as np
from matplotlib.figure import Figure

from rest2cli.core.errors import counted
from rest2cli.core.quantities import EVERY_OUTPUT
from rest2cli.grid.plan import Plan, Region
from rest2cli.writers.figures import as_dates, new_figure, with_unit


class MeanMap:
    """Of global irradiance, if that is among the outputs. A cell that was ever skipped is blank, not dim."""

    def __init__(self, plan: Plan) -> None:
        outputs = plan.question.outputs
        self._plan, self._place = plan, outputs.index("ghi") if "ghi" in outputs else 0
        self._total = np.zeros(plan.shape[1:])

    def add(self, region: Region, outputs: np.ndarray) -> None:
        self._total[region[1:]] += outputs[self._place].sum(axis=0, dtype=float)

    def figure(self) -> Figure:
        plan = self._plan
        meaning, unit, _, _ = EVERY_OUTPUT[plan.question.outputs[self._place]]
        north, east = _edges(plan.latitude), _edges(np.unwrap(plan.longitude, period=360))
        stretch = 1 / max(np.cos(np.radians(north.mean())), 0.3)
        height = float(np.clip(7.2 * stretch * np.ptp(north) / np.ptp(east), 2.5, 6.5))
        span = " to ".join(
            dict.fromkeys(str(moment)[:16].replace("T", " ") for moment in as_dates(plan.times[[0, -1]]))
        )
        title = f"Clear sky by {plan.question.model.name}: {os.path.basename(plan.source)}"
        title += f"\nmean of {counted(plan.times.size, 'time')}, {span} UTC"
        if np.isnan(self._total).any():
            title += "; grey cells were skipped at times"
        figure, ((axis,),) = new_figure(1, 1, (9.5, height + 1.4), title)
        mesh = axis.pcolormesh(east, north, self._total / plan.times.size, cmap="inferno", rasterized=True)
        axis.set(aspect=stretch, facecolor="0.8", xlabel="Longitude (degrees east)", ylabel="Latitude (degrees north)")
        axis.grid(False)
        axis.locator_params(axis="x", nbins=int(np.clip(1.2 * height * np.ptp(east) / np.ptp(north) / stretch, 2, 9)))
        label = with_unit(meaning[0].upper() + meaning[1:].partition(",")[0], unit)
        figure.colorbar(mesh, cax=axis.inset_axes((1.03, 0, 0.03, 1)), label=label)
        return figure


def _edges(centres: np.ndarray) -> np.ndarray:
    if centres.size == 1:
        return centres[0] + np.array([-0.25, 0.25])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])
