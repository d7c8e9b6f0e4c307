"""``rest2 turbidity``"""

import click

from rest2cli.cli.console import Progress, quiet_option
from rest2cli.cli.grouped import GroupedCommand
from rest2cli.cli.output import InputFiles, goes_to_terminal, open_output, output_option
from rest2cli.cli.table_options import table_options, with_timeline_options
from rest2cli.core.errors import require_analysis_extra
from rest2cli.core.quantities import TURBIDITIES
from rest2cli.timeline.options import TimelineOptions

_WITHOUT_EFFECT = (*TURBIDITIES, "ssa", "ssa1", "ssa2", "albedo")


@click.command("turbidity", cls=GroupedCommand)
@click.argument("tables", nargs=-1, required=True, metavar="TABLE...")
@click.option("--daily", is_flag=True, help="One row a day, from the clear rows at air masses 1.8 to 2.2.")
@output_option
@quiet_option
@with_timeline_options
def command(options: TimelineOptions, daily: bool, output: str | None, quiet: bool) -> None:
    """Retrieve beta and Linke turbidity from measured direct normal irradiance.

    TABLE is read as by `rest2 series`, and has a dni column. Beta is the value at which REST2 gives that dni,
    for the water and alpha given. Without --daily, clouds are not screened out: a thin one looks like haze.
    The examples are for a dry winter day from SURFRAD.

    \b
    Examples:
      rest2 turbidity slv16001.dat --water 0.1 -o turbidity.csv
      rest2 series slv16001.dat --water 0.1 --atmosphere turbidity.csv
      rest2 turbidity slv16001.dat --water 0.1 --daily
    """
    require_analysis_extra("rest2 turbidity", "pandas")
    with open_output(output, InputFiles(options.paths)) as write, Progress(quiet=quiet) as progress:
        from rest2cli.inputs.account import account
        from rest2cli.timeline.opening import open_timeline, reading_of
        from rest2cli.validation.retrieval import MODEL
        from rest2cli.validation.turbidity_job import TurbidityJob

        reading = reading_of(options, measured=["dni", "dni_clear"], unwanted=_WITHOUT_EFFECT)
        timeline = open_timeline(options, reading, [MODEL], progress=progress.counter("lines read"))

        def show(done: int) -> None:
            if not goes_to_terminal(output):
                progress.show("rows", done, timeline.size)

        job = TurbidityJob(timeline, show)
        (job.write_days if daily else job.write_rows)(write)
    description = [*timeline.description(), *(f"  {remark}" for remark in job.remarks)]
    progress.say(account(timeline.source, "row", description, job.summary))


command.params += table_options(*_WITHOUT_EFFECT)
