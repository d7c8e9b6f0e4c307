"""``rest2 series``"""

from math import isfinite

import click

from rest2cli import models
from rest2cli.cli.console import Progress, jobs_option, quiet_option
from rest2cli.cli.grouped import GroupedCommand, Option
from rest2cli.cli.output import Inputs, goes_to_terminal, open_output, output_option, refuse_same_file
from rest2cli.cli.plots import open_plot, plot_option
from rest2cli.cli.sky_options import model_option, outputs_options
from rest2cli.cli.table_options import TIME, climatology_option, table_options, with_request
from rest2cli.core.errors import require_analysis_extra
from rest2cli.core.quantities import EVERY_OUTPUT
from rest2cli.timeline.request import Request


@click.command("series", cls=GroupedCommand)
@click.argument("table", required=False)
@click.option("--start", cls=Option, group=TIME, metavar="TIME", help="With no table: 2024-06-01, or 2024-06-01T06:00.")
@click.option("--end", cls=Option, group=TIME, metavar="TIME", help="Left out of the series. Without it, one row.")
@click.option(
    "--surface-tilt", cls=Option, group="Plane", type=click.FloatRange(0, 180), metavar="X",
    help="Degrees from the horizontal. Adds poa_global, poa_direct and poa_diffuse.",
)  # fmt: skip
@click.option(
    "--surface-azimuth", cls=Option, group="Plane", type=click.FloatRange(0, 360), metavar="X",
    help="Degrees clockwise from north. Default: facing the equator.",
)  # fmt: skip
@click.option(
    "--tracker", cls=Option, group="Plane", type=click.Choice(["single", "dual"]),
    help="With single, the two options above are for the axis.",
)  # fmt: skip
@outputs_options(tuple(EVERY_OUTPUT))
@click.option("--with-inputs", is_flag=True, help="Add the inputs, as the model used them.")
@click.option(
    "--sum",
    "period",
    type=click.Choice(["hour", "day", "month", "year"]),
    metavar="PERIOD",
    help="By hour, day, month or year: Wh/m2, klux h or mol/m2, with the share that the rows cover.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["csv", "deck", "wea"]),
    default="csv",
    help="CSV (the default), a deck for rest2 run, or a WEA file for Radiance.",
)
@model_option
@plot_option
@output_option
@jobs_option
@quiet_option
@with_request
def command(
    request: Request,
    surface_tilt: float | None,
    surface_azimuth: float | None,
    tracker: str | None,
    outputs: tuple[str, ...],
    with_inputs: bool,
    period: str | None,
    form: str,
    model_name: str,
    plot: str | None,
    output: str | None,
    jobs: int,
    quiet: bool,
) -> None:
    """Write a clear-sky time series, for a site and a span of time or for the rows of a table.

    With no table, coordinates are enough: the usual haze of the month and the elevation are looked up.
    TABLE is a CSV, Excel or NetCDF file, or a download from AERONET, NSRDB, BSRN and others; - is standard input.
    An option outranks a column.

    \b
    Examples:
      rest2 series --lat 33.45 --lon -112.07 --start 2025-01-01 --end 2026-01-01 --sum month
      rest2 series --lat 52 --lon 5.7 --start 2025-06-21 --end 2025-06-22 --step 10min \\
          --outputs ghi,ppfd_global --plot day.png
      rest2 series site.lev15 --surface-tilt 30 -o site.csv
    """
    if (request.table is None) == (request.start is None) or (request.table and request.end):
        raise click.UsageError("give either a table, or --start and --end")
    if period and request.start and request.end is None:
        raise click.UsageError("--sum needs --end")
    has_plane = _has_plane(surface_tilt, surface_azimuth, tracker)
    for_csv = {"--sum": period, "--outputs": outputs, "--with-inputs": with_inputs, "a plane": has_plane}
    for_csv["--model"] = form == "deck" and model_name != "rest2"
    if form != "csv" and (clash := [name for name, given in for_csv.items() if given]):
        raise click.UsageError(f"--format {form} has no place for {clash[0]}")
    if period and with_inputs:
        raise click.UsageError("--with-inputs is for rows, and does not go with --sum")
    require_analysis_extra("rest2 series", "pandas", *["pvlib"] * has_plane)
    refuse_same_file({"--plot": plot, "the results": output or "-"})

    inputs = Inputs([request.table, request.atmosphere])
    with open_plot(plot, inputs) as save, open_output(output, inputs) as write, Progress(quiet=quiet) as progress:
        from rest2cli.series.job import SeriesJob
        from rest2cli.series.planes import Plane
        from rest2cli.series.request import SeriesRequest
        from rest2cli.timeline.account import account
        from rest2cli.timeline.opening import open_timeline

        model = models.load(model_name)
        plane = Plane(surface_tilt or 0.0, surface_azimuth, tracker) if has_plane else None
        timeline = open_timeline(request, [model], summed=bool(period), progress=progress.counter("rows read"))
        lines = account(timeline, [model])
        job = SeriesJob(timeline, SeriesRequest(model, outputs, with_inputs, plane, period, form, bool(plot), jobs))
        progress.say(lines + job.account)

        def show(done: int) -> None:
            if period or not goes_to_terminal(output):
                progress.show("rows", done, timeline.size)
            if done == timeline.size:
                progress.wipe()

        if figure := job.run(write, show):
            save(figure)
    progress.say(job.summary.report(timeline.source, "row", night_is_skipped=False))


def _has_plane(tilt: float | None, azimuth: float | None, tracker: str | None) -> bool:
    if not all(isfinite(angle or 0) for angle in (tilt, azimuth)):
        raise click.UsageError("--surface-tilt and --surface-azimuth must be numbers")
    if tracker == "dual" and (tilt, azimuth) != (None, None):
        raise click.UsageError("--tracker dual faces the sun, and takes no --surface-tilt or --surface-azimuth")
    if azimuth is not None and tilt is None and tracker is None:
        raise click.UsageError("--surface-azimuth needs --surface-tilt")
    return tilt is not None or tracker is not None


command.params += [climatology_option(), *table_options()]
