"""``rest2 series``"""

import click

from rest2cli import models
from rest2cli.cli.console import Progress, quiet_option
from rest2cli.cli.grouped import GroupedCommand
from rest2cli.cli.output import Inputs, goes_to_terminal, open_output, output_option
from rest2cli.cli.plots import open_plot, plot_option
from rest2cli.cli.table_options import table_options, with_request
from rest2cli.core.errors import require_analysis_extra
from rest2cli.timeline.request import Request


@click.command("series", cls=GroupedCommand)
@click.argument("table", required=False)
@click.option("--start", metavar="TIME", help="With no table: the first time, as in 2024-06-01 or 2024-06-01T06:00.")
@click.option("--end", metavar="TIME", help="With no table: the time to stop at, which is left out.")
@click.option(
    "--sum",
    "period",
    type=click.Choice(["hour", "day", "month", "year"]),
    help="Irradiation in Wh/m2 (light in klux h) for each local period, with its coverage.",
)
@click.option(
    "--model",
    "model_name",
    type=click.Choice(models.NAMES),
    default="rest2",
    metavar="NAME",
    help=f"One of {', '.join(models.NAMES)}.",
)
@plot_option
@output_option
@quiet_option
@with_request
def command(
    request: Request, period: str | None, model_name: str, plot: str | None, output: str | None, quiet: bool
) -> None:
    """Write a clear-sky time series as CSV.

    TABLE is delimited text, or an AERONET, NSRDB or SURFRAD file; - is standard input. With no table, give a
    site, --start, --end and --step (default 1h). A constant outranks a column.

    \b
    Examples:
      rest2 series --latitude 36.6 --longitude -97.5 --timezone America/Chicago \\
          --start 2024-06-01 --end 2024-06-02 --step 10min --beta 0.05
      rest2 series site.lev15 --plot site.png -o site.csv
      rest2 series merra.csv --latitude 48.7 --longitude 2.2 --timezone UTC \\
          --column water=TQV:kg/m2 --label start --sum day
    """
    if (request.start is None, request.end is None) != (request.table is not None,) * 2:
        raise click.UsageError("give either a table, or both --start and --end")
    require_analysis_extra("rest2 series", "pandas")
    inputs = Inputs([request.table, request.atmosphere])
    with open_plot(plot, inputs) as save, open_output(output, inputs) as write, Progress(quiet=quiet) as progress:
        from rest2cli.series.job import SeriesJob
        from rest2cli.timeline.account import account
        from rest2cli.timeline.opening import open_timeline

        model = models.load(model_name)
        timeline = open_timeline(request, summed=bool(period), progress=progress.counter("rows read"))
        progress.say(account(timeline, [model]))
        job = SeriesJob(timeline, model, plotted=bool(plot))
        if period:
            progress.say([f"  sums: by {period} in {job.zone}"])

        def show(done: int) -> None:
            if period or not goes_to_terminal(output):
                progress.show("rows", done, timeline.size)
            if done == timeline.size:
                progress.wipe()

        if figure := job.write_sums(write, show, period) if period else job.write_rows(write, show):
            save(figure)
    job.summary.doubt_daylight()
    progress.say(job.summary.report(timeline.source, "row", night_is_skipped=False))


command.params += table_options()
