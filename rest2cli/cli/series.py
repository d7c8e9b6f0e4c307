"""``rest2 series``"""

import csv
import os

import click

from rest2cli.chain.planes import Plane
from rest2cli.cli.console import EXIT_SKIPPED, Progress, jobs_option, quiet_option
from rest2cli.cli.grouped import GroupedCommand, Option
from rest2cli.cli.output import InputFiles, goes_to_terminal, open_output, output_option, refuse_same_file
from rest2cli.cli.plots import open_plot, plot_option
from rest2cli.cli.sky_options import model_option, outputs_options, plane_options
from rest2cli.cli.table_options import TIME, climatology_option, table_options, with_timeline_options
from rest2cli.core.errors import require_analysis_extra
from rest2cli.core.quantities import EVERY_OUTPUT, OUTPUTS
from rest2cli.physics.calendar import PERIODS
from rest2cli.timeline.options import TimelineOptions

_BY_ENDING = ("xlsx", "wea")


def _headings(ctx: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> list[str]:
    """A heading that has a comma goes in double quotes, as in CSV."""
    return [heading for headings in csv.reader(texts, skipinitialspace=True) for heading in headings]


@click.command("series", cls=GroupedCommand)
@click.argument("tables", nargs=-1, metavar="[TABLE]...")
@click.option("--start", cls=Option, group=TIME, metavar="TIME", help="With no table: 2024-06-01, or 2024-06-01T06:00.")
@click.option("--end", cls=Option, group=TIME, metavar="TIME", help="The series stops just before this time.")
@plane_options
@outputs_options(tuple(EVERY_OUTPUT))
@click.option("--with-inputs", is_flag=True, help="Add the inputs, as the model used them.")
@click.option("--keep", metavar="HEADING,...", multiple=True, callback=_headings, help="Copy these columns, or all.")
@click.option("--sum", "period", type=click.Choice(PERIODS), metavar="PERIOD", help="By hour, day, month or year.")
@click.option(
    "--format", "form", type=click.Choice(["csv", "deck", *_BY_ENDING]), metavar="KIND",
    help="csv, xlsx, deck, or Radiance's wea. Default: by the ending of -o, or csv.",
)  # fmt: skip
@model_option
@plot_option
@output_option
@click.option("--strict", is_flag=True, help="Exit with 1 if a daylight row is skipped.")
@jobs_option
@quiet_option
@with_timeline_options
def command(
    options: TimelineOptions,
    plane: Plane,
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
    """Write a clear-sky time series, for a site and a span of time or for the rows of a table.

    With no table, coordinates are enough: the usual haze of the month and the elevation are looked up.
    TABLE is a CSV, Excel or NetCDF file, or a download from AERONET, NSRDB, BSRN and others; - is standard input.
    Several files of one site are one table. An option outranks a column.

    \b
    Examples:
      rest2 series --lat 33.45 --lon -112.07 --start 2025-01-01 --end 2026-01-01 --sum month
      rest2 series --lat 52 --lon 5.7 --start 2025-06-21 --end 2025-06-22 --step 10min \\
          --outputs ghi,ppfd_global --plot day.png
      rest2 series site.lev15 --surface-tilt 30 -o site.csv
    """
    if bool(options.tables) == (options.start is not None) or (options.tables and options.end):
        raise click.UsageError("give either a table, or --start and --end")
    if period and options.start and options.end is None:
        raise click.UsageError("--sum needs --end")
    ending = os.path.splitext(output or "")[1][1:].lower()
    form = form or (ending if ending in _BY_ENDING else "csv")
    for_tables = {"--sum": period, "--outputs": outputs, "--with-inputs": with_inputs, "a plane": plane}
    for_tables["--keep"] = bool(options.keep)
    for_tables["--model"] = form == "deck" and model_name != "rest2"
    if form not in ("csv", "xlsx") and (clash := [name for name, given in for_tables.items() if given]):
        raise click.UsageError(f"--format {form} has no place for {clash[0]}")
    require_analysis_extra("rest2 series", "pandas")
    refuse_same_file({"--plot": plot, "the results": output or "-"})
    files = InputFiles(options.paths)

    with open_plot(plot, files) as save, open_output(output, files) as write, Progress(quiet=quiet) as progress:
        from rest2cli.chain.question import ask, require_direct_and_diffuse
        from rest2cli.inputs.account import account
        from rest2cli.series.formats import written
        from rest2cli.series.job import Series
        from rest2cli.timeline.opening import open_timeline, reading_of

        usual = ("dni", "dhi") if form == "wea" else ("zenith", *OUTPUTS)
        question = ask(model_name, outputs or None, plane, period, usual)
        if form == "wea":
            require_direct_and_diffuse(question.model, "--format wea")
        counter = progress.counter("lines read")
        timeline = open_timeline(options, reading_of(options), [question.model], bool(period), counter)
        series = Series(timeline, question, with_inputs)

        def show(done: int) -> None:
            if period or not goes_to_terminal(output):
                progress.show("rows", done, timeline.size)
            if done == timeline.size:
                progress.wipe()

        def told() -> list[str]:
            series.summary.doubt_daylight()
            return account(timeline.source, "row", series.description(), series.summary)

        blocks = series.blocks(jobs, show)
        if plot:
            from rest2cli.series.plot import SeriesPlot

            picture = SeriesPlot(timeline, series.question)
            blocks = picture.watching(blocks)
        for data in written(form, series, blocks, told):
            write(data)
        if plot:
            save(picture.figure())
    progress.say(told())
    raise click.exceptions.Exit(EXIT_SKIPPED if strict and series.summary.faulty else 0)


command.params += [climatology_option(), *table_options()]
