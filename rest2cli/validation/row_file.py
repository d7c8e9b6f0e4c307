"""``--rows``: each row of the table, with its clear flag and each model beside each measurement."""

from collections.abc import Callable

import numpy as np

from rest2cli.engine.ranges import ENDS
from rest2cli.files.writers.block import Block
from rest2cli.files.writers.series_csv import CsvWriter
from rest2cli.physics.columns import BLOCK_SIZE, Mask
from rest2cli.validation.comparison import Comparison
from rest2cli.validation.flags import flag_column


def row_columns(comparison: Comparison, clear: Mask | None) -> dict[str, np.ndarray]:
    """Where any model skips a row, all are empty, for the statistics leave it out."""
    readings, blank = comparison.readings, np.full(comparison.kept.size, np.nan)
    skipped = np.any([np.isnan(values) for sky in readings.modelled.values() for values in sky.values()], axis=0)
    columns = {"zenith": readings.zenith, "clear": blank if clear is None else clear.astype(float)}
    for component, measured in readings.measured.items():
        columns[f"measured_{component}"] = measured
        for model, sky in readings.modelled.items():
            columns[f"{model}_{component}"] = np.where(skipped, np.nan, sky.get(component, blank))
    columns["clear_sky_index"] = comparison.clear_sky_index()
    for model, sky in readings.modelled.items():
        columns |= {f"{model}_{name}": np.where(skipped, np.nan, x) for name, x in sky.items() if name.endswith(ENDS)}
    return columns | {"flag": flag_column(comparison.flags, blank.size)}


def write_rows(comparison: Comparison, clear: Mask | None, write: Callable[[bytes], None]) -> None:
    readings, columns = comparison.readings, row_columns(comparison, clear)
    flags = columns.pop("flag")
    writer = CsvWriter([*columns], decimals=dict.fromkeys(columns.keys() - {"zenith", "clear", "clear_sky_index"}, 3))
    write(writer.headings(["flag"], has_sites=False))
    for start in range(0, comparison.kept.size, BLOCK_SIZE):
        rows = slice(start, start + BLOCK_SIZE)
        time, values = readings.time[rows], {name: column[rows] for name, column in columns.items()}
        write(writer.text_of(Block(time, readings.offset[rows], values, time, 0 * time, texts=[flags[rows]])))
