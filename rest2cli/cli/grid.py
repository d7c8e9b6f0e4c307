"""``rest2 grid``"""

import gzip
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from rest2cli.cli.console import Progress, quiet_option
from rest2cli.cli.grouped import GroupedCommand, GroupedOption
from rest2cli.cli.output import InputFiles, blamed_on, draft_mode, draft_of, refuse_same_file, take_place
from rest2cli.cli.output_names import is_gzip, warn_of_name
from rest2cli.cli.plots import open_plot, plot_option
from rest2cli.cli.sky_options import model_option, outputs_options, plane_options, uncertainty_options
from rest2cli.cli.table_options import FILES, PLACE, climatology_option, constant_options, named_columns
from rest2cli.core.errors import InputError, printable, require_extra
from rest2cli.core.quantities import EVERY_OUTPUT, FROM_TABLE
from rest2cli.engine.inputs.origins import summary_lines
from rest2cli.grid.request import GridRequest

_OPEN_FILES = 8  # each holds a cache of its chunks: some 50 MB for a global day of MERRA-2


@click.command("grid", cls=GroupedCommand)
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("-o", "--output", required=True, metavar="OUT", help="NetCDF, or Zarr if it ends in .zarr.")
@click.option(
    "--variable", "variables", cls=GroupedOption, group=FILES, metavar="NAME=VARIABLE[:UNIT]", multiple=True,
    callback=named_columns, help="Where a quantity is, as in water=vapour:kg/m2. Repeatable.",
)  # fmt: skip
@click.option("--region", cls=GroupedOption, group=PLACE, metavar="W,S,E,N", help="Only this part, in degrees.")
@click.option(
    "--resolution", cls=GroupedOption, group=PLACE, type=float, metavar="DEGREES", help="Of a map with no file."
)
@click.option("--start", cls=GroupedOption, group=PLACE, metavar="TIME", help="Of a map with no file, in UTC.")
@click.option("--end", cls=GroupedOption, group=PLACE, metavar="TIME", help="It stops just before this time.")
@outputs_options(tuple(name for name in EVERY_OUTPUT if name not in FROM_TABLE))
@click.option(
    "--sum",
    type=click.Choice(["day", "month", "year"]),
    metavar="PERIOD",
    help="By day, month or year, in UTC.",
)
@uncertainty_options
@model_option
@plot_option
@click.option("--scheduler", metavar="ADDRESS", help="Compute on this dask.distributed cluster.")
@quiet_option
def command(output: str, plot: str | None, scheduler: str | None, quiet: bool, **options: Any) -> None:
    """Compute clear-sky maps from MERRA-2, ERA5 or CAMS files, as they were downloaded.

    The first FILE, with any others of its kind, sets the grid and the times. The rest are interpolated onto it,
    and never extrapolated. An option outranks a variable. With no FILE, the map is from the climatology.

    \b
    Examples:
      rest2 grid MERRA2_*aer*.nc4 MERRA2_*slv*.nc4 MERRA2_*rad*.nc4 --sum month -o clear.nc --plot map.png
      rest2 grid --region -10,36,4,44 --resolution 0.1 --start 2025-01-01 --end 2026-01-01 --sum year -o spain.nc
      rest2 grid era5.nc cams.nc --outputs ghi,dni -o clear.zarr --scheduler tcp://127.0.0.1:8786
    """
    is_zarr = output.rstrip("/\\").lower().endswith(".zarr")
    require_extra("grid", "rest2 grid", "xarray", "dask", "netCDF4", "zarr")
    import xarray as xr

    from rest2cli.grid import job

    request, paths = GridRequest.from_keywords(**options), options["files"]
    refuse_same_file({"--plot": plot, "-o": output})
    with (
        open_plot(plot, InputFiles(paths)) as save,
        _whole_or_not(output, paths, is_zarr) as draft,
        Progress(quiet=quiet) as progress,
    ):
        plan, picture = job.open_plan(request, progress.show), None
        if plot:
            from rest2cli.plots.grid import GridPlot

            picture = GridPlot(plan)
        with xr.set_options(file_cache_maxsize=_OPEN_FILES):
            with blamed_on(printable(output)):
                summary = job.run(plan, draft, is_zarr, scheduler, picture.means if picture else None, progress.show)
            if picture:
                save(picture.figure(scheduler))

    warn_of_name(output, "zarr" if is_zarr else "nc")
    summary.warn_if_no_daylight("cell")
    progress.say(summary_lines(plan.source, "cell", plan.description(summary), summary))


@contextmanager
def _whole_or_not(output: str, inputs: tuple[str, ...], is_zarr: bool) -> Iterator[str]:
    """The name of a draft, which takes the output's place once it is complete."""
    name, path = printable(output), os.path.realpath(output)
    if os.path.exists(path) and any(os.path.exists(other) and os.path.samefile(path, other) for other in inputs):
        raise InputError(f"{name} is also an input, and will not be overwritten")
    is_store = any(os.path.exists(os.path.join(path, mark)) for mark in (".zgroup", "zarr.json"))
    if output == "-" or (os.path.exists(path) and not (is_store if is_zarr else os.path.isfile(path))):
        raise InputError(
            f"-o: {name} is no {'Zarr store' if is_zarr else 'file'} that could be replaced. Give another name"
        )
    with blamed_on(name), draft_of(path) as draft, draft_of(path) as earlier:
        if is_zarr:
            os.mkdir(draft, 0o700 if is_store else 0o777)
        else:
            os.close(os.open(draft, os.O_CREAT | os.O_EXCL, draft_mode(path)))
        yield draft
        if is_gzip(output):
            os.rename(draft, earlier)
            with open(earlier, "rb") as plain, gzip.open(draft, "wb") as packed:
                shutil.copyfileobj(plain, packed)
        if is_store:  # a folder cannot be renamed over another
            os.chmod(draft, os.stat(path).st_mode)
            os.rename(path, earlier)
        take_place(draft, path)


command.params += [
    *plane_options(),
    climatology_option(),
    *constant_options("zenith", "distance", "latitude", "longitude"),
]
