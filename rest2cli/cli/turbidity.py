"""``rest2 turbidity``"""

import click

from rest2cli.cli.console import Progress, quiet_option
from rest2cli.cli.grouped import GroupedCommand
from rest2cli.cli.output import Inputs, goes_to_terminal, open_output, output_option
from rest2cli.cli.table_options import table_options, with_request
from rest2cli.core.errors import InputError, require_analysis_extra
from rest2cli.core.quantities import TURBIDITIES
from rest2cli.timeline.request import Request

_WITHOUT_EFFECT = (*TURBIDITIES, "ssa", "ssa1", "ssa2", "albedo")


@click.command("turbidity", cls=GroupedCommand)
@click.argument("table")
@output_option
@quiet_option
@with_request
def command(request: Request, output: str | None, quiet: bool) -> None:
    """Retrieve beta and Linke turbidity from measured direct normal irradiance.

    TABLE is read as by `rest2 series`, and has a dni column. Beta is the value at which REST2 gives that dni,
    for the alpha given. Clouds are not screened out: they look like haze, or like no beta in range.

    \b
    Examples:
      rest2 turbidity slv16001.dat --alpha 1.1 -o turbidity.csv
      rest2 series slv16001.dat --alpha 1.1 --atmosphere turbidity.csv
    """
    require_analysis_extra("rest2 turbidity", "pandas")
    with open_output(output, Inputs([request.table, request.atmosphere])) as write, Progress(quiet=quiet) as progress:
        from rest2cli.timeline.account import account
        from rest2cli.timeline.opening import open_timeline
        from rest2cli.validation import retrieval
        from rest2cli.writers.series_csv import SeriesWriter

        timeline = open_timeline(
            request, measured=["dni"], unwanted=_WITHOUT_EFFECT, progress=progress.counter("rows read")
        )
        if "dni" not in timeline.origins:
            raise InputError(f"{timeline.source}: found no measured dni. Name it with --column dni=HEADING")
        progress.say(account(timeline, [retrieval.MODEL]))

        summary, writer = timeline.summary(), SeriesWriter(write, ["zenith", *retrieval.COLUMNS])
        for rows in timeline.blocks():
            scene = timeline.sample(rows, retrieval.MODEL)
            found = retrieval.retrieve(
                scene.cases, rows.values["dni"], scene.sampled_zenith, scene.zenith, scene.distance
            )
            writer.add(rows.time, rows.offset, {"zenith": scene.zenith, **found})
            summary.add(scene.cases.findings, rows.lines)
            if not goes_to_terminal(output):
                progress.show("rows", summary.cases, timeline.size)
    progress.say(summary.report(timeline.source, "row"))


command.params += table_options(*_WITHOUT_EFFECT)
