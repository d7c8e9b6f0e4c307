"""The table that ``rest2 validate`` prints. Differences are model less measurement."""

from math import isfinite, nan
from typing import NamedTuple

import numpy as np

from rest2cli.core.quantities import OUTPUTS
from rest2cli.physics.columns import Array
from rest2cli.validation.comparison import Comparison
from rest2cli.validation.pyranometers import within_diffuse_standard


class Score(NamedTuple):
    """Percentages are of the measured mean. The fields are the columns of the CSV."""

    model: str
    component: str
    n: float = nan
    mean: float = nan
    mbd: float = nan
    rmsd: float = nan
    sd: float = nan
    mbd_percent: float = nan
    rmsd_percent: float = nan
    sd_percent: float = nan
    within_standard_percent: float = nan


def score(model: str, component: str, modelled: Array, measured: Array) -> Score:
    if not measured.size:
        return Score(model, component, 0)
    error, mean = modelled - measured, float(measured.mean())
    mbd, rmsd, sd = float(error.mean()), float(np.sqrt(np.mean(error * error))), float(error.std())
    percent = 100 / mean if mean > 0 else nan
    within = 100 * float(within_diffuse_standard(modelled, measured).mean()) if component == "dhi" else nan
    return Score(
        model, component, measured.size, mean, mbd, rmsd, sd, mbd * percent, rmsd * percent, sd * percent, within
    )


def scores(comparison: Comparison) -> list[Score]:
    return [
        score(model.name, component, *pairs[:2])
        if (pairs := comparison.pairs(model, component))
        else Score(model.name, component)
        for model in comparison.models
        for component in comparison.components
    ]


def as_csv(rows: list[Score]) -> str:
    return "".join(",".join(cells) + "\n" for cells in (Score._fields, *(_cells(row, 3) for row in rows)))


def as_text(rows: list[Score]) -> str:
    table = [["model", "component", "unit", "n", "mean", "MBD", "RMSD", "SD", "MBD%", "RMSD%", "SD%", "in standard%"]]
    for row in rows:
        cells = _cells(row, 2)
        table.append([*cells[:2], OUTPUTS[row.component].unit, *cells[2:]])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    aligned = (
        "  ".join(
            cell.ljust(width) if i < 3 else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(cells, widths, strict=True))
        )
        for cells in table
    )
    return "".join(line.rstrip() + "\n" for line in aligned)


def _cells(row: Score, decimals: int) -> list[str]:
    numbers = [(row.n, 0), *((value, decimals) for value in row[3:])]
    return [row.model, row.component, *(f"{value:z.{places}f}" if isfinite(value) else "" for value, places in numbers)]
