"""``rest2 series``"""

import csv
import os
from typing import TYPE_CHECKING

import click

from rest2cli.cli.console import EXIT_SKIPPED, Progress, jobs_option, quiet_option
from rest2cli.cli.grouped import GroupedCommand, GroupedOption
from rest2cli.cli.output import InputFiles, goes_to_terminal, open_output, output_option, refuse_same_file
from rest2cli.cli.plots import open_plot, plot_option
from rest2cli.cli.sky_options import horizon_option, model_option, outputs_options, plane_options, uncertainty_options
from rest2cli.cli.table_options import PLACE, TIME, climatology_option, table_options, with_timeline_options
from rest2cli.core.errors import require_analysis_extra
from rest2cli.core.quantities import EVERY_OUTPUT
from rest2cli.engine.planes import Plane
from rest2cli.physics.calendar import PERIODS
from rest2cli.series.request import TimelineOptions

if TYPE_CHECKING:
    from rest2cli.plots.series import SeriesPlot
    from rest2cli.plots.sites import SitesPlot
    from rest2cli.series.job import Series
    from rest2cli.series.sites import SitesSeries

_BY_ENDING = ("xlsx", "wea", "epw")


def _headings(ctx: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> list[str]:
    """A heading that has a comma goes in double quotes, as in CSV."""
    return [heading for headings in csv.reader(texts, skipinitialspace=True) for heading in headings]


@click.command("series", cls=GroupedCommand)
@click.argument("tables", nargs=-1, metavar="[TABLE]...")
@click.option("--start", cls=GroupedOption, group=TIME, metavar="TIME", help="As in 2024-06-01 or 2024-06-01T06:00.")
@click.option("--end", cls=GroupedOption, group=TIME, metavar="TIME", help="The series stops just before this time.")
@click.option("--sites", cls=GroupedOption, group=PLACE, metavar="FILE", help="A table with a row for each site.")
@horizon_option
@plane_options
@outputs_options(tuple(EVERY_OUTPUT))
@click.option("--with-inputs", is_flag=True, help="Add the inputs, as the model used them.")
@click.option("--keep", metavar="HEADING,...", multiple=True, callback=_headings, help="Copy these columns, or all.")
@click.option("--sum", "period", type=click.Choice(PERIODS), metavar="PERIOD", help="By hour, day, month or year.")
@click.option(
    "--format", "form", type=click.Choice(["csv", "deck", *_BY_ENDING]), metavar="KIND",
    help="csv, xlsx, epw, wea or deck. Default: as -o ends.",
)  # fmt: skip
@uncertainty_options
@model_option
@plot_option
@output_option
@click.option("--strict", is_flag=True, help="Exit with 1 if a daylight row is skipped.")
@jobs_option
@quiet_option
@with_timeline_options
def command(
    options: TimelineOptions,
    sites: str | None,
    horizon: str | None,
    plane: Plane,
    input_errors: dict[str, str] | None,
    outputs: tuple[str, ...],
    with_inputs: bool,
    period: str | None,
    form: str | None,
    model_name: str,
    plot: str | None,
    output: str | None,
    strict: bool,
    jobs: int,
    quiet: bool,
) -> None:
    """Write a clear-sky time series, for a site or for the rows of a table.

    Coordinates are enough: the usual haze and the elevation are looked up. TABLE is CSV, Excel, NetCDF or a
    provider's download. An option outranks a column.

    \b
    Examples:
      rest2 series --lat 33.4 --lon -112 --start 2025-06-01 --end 2025-07-01
      rest2 series site.lev15 --surface-tilt 30 --sum month --plot site.png
    """
    if bool(options.tables) == (options.start is not None) or (options.tables and options.end):
        raise click.UsageError("give either a table, or --start and --end")
    if period and options.start and options.end is None:
        raise click.UsageError("--sum needs --end")
    ending = os.path.splitext(output or "")[1][1:].lower()
    form = form or (ending if ending in _BY_ENDING else "csv")
    for_tables = {
        "--sum": period, "--outputs": outputs, "--with-inputs": with_inputs, "--keep": options.keep, "a plane": plane,
        "--sites": sites, "--uncertainty": input_errors is not None,
        "--model": form == "deck" and model_name != "rest2", "--horizon": form == "deck" and horizon,
    }  # fmt: skip
    if form not in ("csv", "xlsx") and (clash := [name for name, given in for_tables.items() if given]):
        raise click.UsageError(f"--format {form} has no place for {clash[0]}")
    require_analysis_extra("rest2 series", "pandas")
    refuse_same_file({"--plot": plot, "the results": output or "-"})
    files = InputFiles([*options.paths, sites, horizon])

    with open_plot(plot, files) as save, open_output(output, files) as write, Progress(quiet=quiet) as progress:
        from rest2cli.engine.inputs.origins import summary_lines
        from rest2cli.engine.outputs import ask, require_direct_and_diffuse
        from rest2cli.files.lists import read_sites
        from rest2cli.series.formats import usual_outputs, written
        from rest2cli.series.job import Series
        from rest2cli.series.opening import horizon_of, open_timeline, reading_of
        from rest2cli.series.sites import SitesSeries, plane_of

        listed = None if sites is None else read_sites(sites)
        spec = ask(
            model_name, outputs or None, plane_of(listed, plane) if listed else plane, period, usual_outputs(form),
            horizon_of(horizon), input_errors,
        )  # fmt: skip
        if form in ("wea", "epw"):
            require_direct_and_diffuse(spec.model, f"--format {form}")

        def show(done: int) -> None:
            if period or not goes_to_terminal(output):
                progress.show("rows", done, series.size)
            if done == series.size:
                progress.wipe()

        def told() -> list[str]:
            series.summary.warn_if_no_daylight()
            return summary_lines(series.source, "row", series.description(), series.summary)

        series: Series | SitesSeries
        if listed:
            series = SitesSeries(listed, options, spec, plane, with_inputs, in_processes=True)
        else:
            counter = progress.counter("lines read")
            timeline = open_timeline(options, reading_of(options), [spec.model], bool(period), counter)
            series = Series(timeline, spec, with_inputs)
        blocks, picture = series.blocks(jobs, show), _picture_of(series) if plot else None
        for data in written(form, series, picture.watching(blocks) if picture else blocks, told):
            write(data)
        if picture:
            save(picture.figure())
    progress.say(told())
    raise click.exceptions.Exit(EXIT_SKIPPED if strict and (series.summary.faulty or series.left_out) else 0)


def _picture_of(series: "Series | SitesSeries") -> "SeriesPlot | SitesPlot":
    from rest2cli.plots.series import SeriesPlot
    from rest2cli.plots.sites import SitesPlot
    from rest2cli.series.job import Series

    if isinstance(series, Series):
        return SeriesPlot(series.timeline, series.spec)
    return SitesPlot(series.source, series.spec)


command.params += [climatology_option(), *table_options()]
