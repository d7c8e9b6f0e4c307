"""Time series as CSV."""

from collections.abc import Callable, Iterable, Mapping

from rest2cli.core.quantities import OUTPUTS
from rest2cli.physics.columns import BLOCK_SIZE, Array
from rest2cli.sources.zones import iso_stamps
from rest2cli.writers.digits import Field, RowWriter


class SeriesWriter:
    """``time``, then the named columns. NaN is an empty cell."""

    def __init__(self, write: Callable[[bytes], None], names: Iterable[str]) -> None:
        self._write, self._names = write, list(names)
        fields = (Field(9, OUTPUTS[name].decimals if name in OUTPUTS else 4) for name in self._names)
        self._rows = RowWriter(fields, csv=True)
        write(",".join(["time", *self._names]).encode() + b"\n")

    def add(self, time: Array, offset: Array, columns: Mapping[str, Array]) -> None:
        for start in range(0, time.size, BLOCK_SIZE):
            rows = slice(start, start + BLOCK_SIZE)
            self._write(self._rows.lines([columns[n][rows] for n in self._names], iso_stamps(time[rows], offset[rows])))
