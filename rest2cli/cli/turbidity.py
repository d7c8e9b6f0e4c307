"""``rest2 turbidity``"""

from typing import Any

import click

from rest2cli.cli.console import Progress
from rest2cli.cli.output import goes_to_terminal, output_option
from rest2cli.cli.table_options import outputs, table_options
from rest2cli.core.errors import InputError
from rest2cli.core.quantities import TURBIDITIES

_WITHOUT_EFFECT = (*TURBIDITIES, "ssa", "ssa1", "ssa2", "albedo")


@click.command("turbidity")
@click.argument("table")
@output_option
def command(table: str, output: str | None, **options: Any) -> None:
    """Retrieve beta and Linke turbidity from measured direct normal irradiance.

    TABLE is read as by `rest2 series`, and has a dni column. Beta is the value at which REST2 gives that dni,
    for the alpha given. Clouds are not screened out: they look like haze, or like no beta in range.

    \b
    Examples:
      rest2 turbidity slv16001.dat --alpha 1.1 -o turbidity.csv
      rest2 series slv16001.dat --alpha 1.1 --atmosphere turbidity.csv
    """
    progress = Progress(quiet=options["quiet"])
    with outputs("turbidity", table, output, None, options) as (write, _), progress:
        from rest2cli.timeline.request import Request
        from rest2cli.validation import retrieval
        from rest2cli.writers.series_csv import SeriesWriter

        request = Request.from_options(options)._replace(
            unwanted=_WITHOUT_EFFECT, progress=lambda rows: progress.show("rows read", rows)
        )
        timeline = request.of_file(table, ["dni"])
        if "dni" not in timeline.sources:
            raise InputError(f"{timeline.rows.source}: found no measured dni. Name it with --column dni=HEADING")
        progress.say(timeline.account([retrieval.MODEL]))

        summary, writer = timeline.summary(), SeriesWriter(write, ["zenith", *retrieval.COLUMNS])
        for rows in timeline.blocks():
            scene = timeline.scene(rows)
            found = retrieval.retrieve(
                scene.cases, rows.values["dni"], scene.sampled_zenith, scene.zenith, scene.distance
            )
            writer.add(rows.time, rows.offset, {"zenith": scene.zenith, **found})
            summary.add(scene.cases.findings, rows.lines)
            if not goes_to_terminal(output):
                progress.show("rows", summary.cases, timeline.rows.size)
    progress.say(summary.report(timeline.rows.source, "row"))


command.params += table_options(*_WITHOUT_EFFECT)
