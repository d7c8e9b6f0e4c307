"""``rest2 turbidity``"""

from typing import Any

import click

from rest2cli.cli.console import Progress, quiet_option
from rest2cli.cli.grouped import GroupedCommand
from rest2cli.cli.output import InputFiles, goes_to_terminal, open_output, output_option, refuse_same_file
from rest2cli.cli.plots import open_plot, plot_option
from rest2cli.cli.sky_options import clear_test_option
from rest2cli.cli.table_options import table_options
from rest2cli.core.errors import require_analysis_extra
from rest2cli.core.quantities import NOT_FOR_TURBIDITY


@click.command("turbidity", cls=GroupedCommand)
@click.argument("tables", nargs=-1, required=True, metavar="TABLE...")
@click.option("--daily", is_flag=True, help="One row a day, from clear rows near air mass 2, or the highest sun.")
@clear_test_option()
@plot_option
@output_option
@quiet_option
def command(plot: str | None, output: str | None, quiet: bool, **options: Any) -> None:
    """Retrieve beta and Linke turbidity from measured direct normal irradiance.

    TABLE is read as by `rest2 series`, and has a dni column. Beta is the value at which REST2 gives that dni,
    for the water and alpha given. Without --daily or --clear-test, a thin cloud looks like haze.
    The examples are for a dry winter day from SURFRAD.

    \b
    Examples:
      rest2 turbidity slv16001.dat --water 0.1 -o turbidity.csv
      rest2 series slv16001.dat --water 0.1 --atmosphere turbidity.csv
      rest2 turbidity slv16001.dat --water 0.1 --clear-test reno --plot haze.png
    """
    require_analysis_extra("rest2 turbidity", "pandas")
    from rest2cli.files.writers.series_csv import CsvWriter
    from rest2cli.validation.daily_haze import COUNTS
    from rest2cli.validation.request import TurbidityRequest
    from rest2cli.validation.turbidity import TurbidityJob

    request = TurbidityRequest.from_keywords(**options)
    refuse_same_file({"--plot": plot, "the results": output or "-"})
    files, has_counter = InputFiles(request.paths), not goes_to_terminal(output)
    with open_plot(plot, files) as save, open_output(output, files) as write, Progress(has_counter, quiet) as progress:
        job = TurbidityJob(request, progress.show)
        blocks, writer = job.blocks(), CsvWriter(job.names, decimals=dict.fromkeys(COUNTS, 0))
        if plot:
            from rest2cli.plots.haze import HazePlot

            picture = HazePlot(job.timeline, request.daily, is_screened=bool(request.clear_test))
            blocks = picture.watching(blocks)
        for place, block in enumerate(blocks):
            write((b"" if place else writer.head()) + writer.lines(block.time, block.offset, block.values))
        if plot:
            save(picture.figure())
    progress.say(job.report())


command.params += table_options(*NOT_FOR_TURBIDITY)
