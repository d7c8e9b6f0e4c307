"""``rest2 turbidity``"""

from typing import Literal

import click

from rest2cli.cli.console import Progress, quiet_option
from rest2cli.cli.grouped import GroupedCommand
from rest2cli.cli.output import InputFiles, goes_to_terminal, open_output, output_option, refuse_same_file
from rest2cli.cli.plots import open_plot, plot_option
from rest2cli.cli.sky_options import clear_test_option
from rest2cli.cli.table_options import table_options, with_timeline_options
from rest2cli.core.errors import require_analysis_extra
from rest2cli.core.quantities import CLEAR_SKY, MEASURABLE, TURBIDITIES
from rest2cli.series.request import TimelineOptions

_WITHOUT_EFFECT = (*TURBIDITIES, "ssa", "ssa1", "ssa2", "albedo")


@click.command("turbidity", cls=GroupedCommand)
@click.argument("tables", nargs=-1, required=True, metavar="TABLE...")
@click.option("--daily", is_flag=True, help="One row a day, from clear rows near air mass 2, or the highest sun.")
@clear_test_option()
@plot_option
@output_option
@quiet_option
@with_timeline_options
def command(
    options: TimelineOptions,
    daily: bool,
    clear_test: Literal["reno", "ineichen"] | None,
    plot: str | None,
    output: str | None,
    quiet: bool,
) -> None:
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
    refuse_same_file({"--plot": plot, "the results": output or "-"})
    files = InputFiles(options.paths)
    with open_plot(plot, files) as save, open_output(output, files) as write, Progress(quiet=quiet) as progress:
        from rest2cli.engine.inputs.origins import summary_lines
        from rest2cli.files.writers.series_csv import CsvWriter
        from rest2cli.series.opening import open_timeline, reading_of
        from rest2cli.validation.daily_haze import COUNTS
        from rest2cli.validation.retrieval import MODEL
        from rest2cli.validation.turbidity_job import TurbidityJob, clear_rows

        measured = [*MEASURABLE, *CLEAR_SKY.values()] if clear_test else ["dni", "dni_clear"]
        reading = reading_of(options, measured, unwanted=_WITHOUT_EFFECT)
        timeline = open_timeline(options, reading, [MODEL], progress=progress.counter("lines read"))

        def show(done: int) -> None:
            if not goes_to_terminal(output):
                progress.show("rows", done, timeline.size)

        clear = clear_rows(timeline, options, reading, clear_test) if clear_test else None
        job = TurbidityJob(timeline, daily, clear, show)
        blocks, writer = job.blocks(), CsvWriter(job.names, decimals=dict.fromkeys(COUNTS, 0))
        if plot:
            from rest2cli.plots.haze import HazePlot

            picture = HazePlot(timeline, daily, is_screened=clear is not None)
            blocks = picture.watching(blocks)
        for place, block in enumerate(blocks):
            write((b"" if place else writer.head()) + writer.lines(block.time, block.offset, block.values))
        if plot:
            save(picture.figure())
    description = [*timeline.description(), *(f"  {remark}" for remark in job.remarks)]
    progress.say(summary_lines(timeline.source, "row", description, job.summary))


command.params += table_options(*_WITHOUT_EFFECT)
