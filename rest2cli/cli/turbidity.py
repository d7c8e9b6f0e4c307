"""``rest2 turbidity``"""

import click

from rest2cli.cli.console import Progress, quiet_option
from rest2cli.cli.grouped import GroupedCommand
from rest2cli.cli.output import Inputs, goes_to_terminal, open_output, output_option
from rest2cli.cli.table_options import table_options, with_request
from rest2cli.core.errors import require_analysis_extra
from rest2cli.core.quantities import TURBIDITIES
from rest2cli.timeline.request import Request

_WITHOUT_EFFECT = (*TURBIDITIES, "ssa", "ssa1", "ssa2", "albedo")


@click.command("turbidity", cls=GroupedCommand)
@click.argument("table")
@click.option("--daily", is_flag=True, help="One row a day, from the clear rows at air masses 1.8 to 2.2.")
@output_option
@quiet_option
@with_request
def command(request: Request, daily: bool, output: str | None, quiet: bool) -> None:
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
    with open_output(output, Inputs([request.table, request.atmosphere])) as write, Progress(quiet=quiet) as progress:
        from rest2cli.timeline.account import account
        from rest2cli.timeline.opening import open_timeline
        from rest2cli.validation.retrieval import MODEL
        from rest2cli.validation.turbidity_job import TurbidityJob

        timeline = open_timeline(
            request, [], measured=["dni", "dni_clear"], unwanted=_WITHOUT_EFFECT, progress=progress.counter("rows read")
        )

        def show(done: int) -> None:
            if not goes_to_terminal(output):
                progress.show("rows", done, timeline.size)

        job = TurbidityJob(timeline, show)
        progress.say(account(timeline, [MODEL]))
        (job.write_days if daily else job.write_rows)(write)
    progress.say(job.summary.report(timeline.source, "row"))


command.params += table_options(*_WITHOUT_EFFECT)
