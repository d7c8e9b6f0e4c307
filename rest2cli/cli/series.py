"""``rest2 series``"""

from typing import Any

import click

from rest2cli import models
from rest2cli.cli.console import Progress
from rest2cli.cli.output import goes_to_terminal, output_option
from rest2cli.cli.table_options import outputs, plot_option, table_options


@click.command("series")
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
def command(
    table: str | None,
    start: str | None,
    end: str | None,
    period: str | None,
    model_name: str,
    plot: str | None,
    output: str | None,
    **options: Any,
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
    if (start is None, end is None) != (table is not None,) * 2:
        raise click.UsageError("give either a table, or both --start and --end")
    progress = Progress(quiet=options["quiet"])
    with outputs("series", table, output, plot, options) as (write, save), progress:
        from rest2cli.series.job import SeriesJob
        from rest2cli.timeline.request import Request

        model = models.load(model_name)
        request = Request.from_options(options)._replace(progress=lambda rows: progress.show("rows read", rows))
        if table is None:
            timeline = request.of_span(str(start), str(end), summed=bool(period))
        else:
            timeline = request.of_file(table, summed=bool(period))
        progress.say(timeline.account([model]))
        job = SeriesJob(timeline, model, request.zone, plotted=bool(plot))
        if period:
            progress.say([f"  sums: by {period} in {job.zone}"])

        def show(done: int) -> None:
            if period or not goes_to_terminal(output):
                progress.show("rows", done, timeline.rows.size)
            if done == timeline.rows.size:
                progress.wipe()

        if figure := job.write_sums(write, show, period) if period else job.write_rows(write, show):
            save(figure)
    progress.say(job.summary.report(timeline.rows.source, "row", night_is_skipped=False))


command.params += table_options()
