"""``rest2 validate``"""

from typing import Any

import click

from rest2cli import models
from rest2cli.cli.console import Progress
from rest2cli.cli.output import output_option
from rest2cli.cli.table_options import outputs, plot_option, table_options
from rest2cli.core.errors import InputError
from rest2cli.core.quantities import RADIATION


@click.command("validate")
@click.argument("table", required=False)
@click.option("--benchmark", "use_benchmark", is_flag=True, help="Use the 30 cases of Gueymard (2008), with no table.")
@click.option(
    "--model",
    "names",
    type=click.Choice([*models.NAMES, "all"]),
    multiple=True,
    metavar="NAME",
    help=f"Repeatable: {', '.join(models.NAMES)}, or all. Default rest2, and for --benchmark cpcr2 too.",
)
@click.option(
    "--select-clear", is_flag=True, help="Keep only rows that are clear by Ineichen's (2006) tests and add up."
)
@click.option(
    "--net-ir", metavar="HEADING", help="Correct dhi and ghi for thermal offset by this column. For SURFRAD: netir."
)
@click.option(
    "--format", "form", type=click.Choice(["text", "csv"]), default="text", help="Aligned text (the default) or CSV."
)
@plot_option
@output_option
def command(
    table: str | None,
    use_benchmark: bool,
    names: tuple[str, ...],
    select_clear: bool,
    net_ir: str | None,
    form: str,
    plot: str | None,
    output: str | None,
    **options: Any,
) -> None:
    """Compare models with measured irradiance: bias, RMSD and standard deviation.

    TABLE is read as by `rest2 series`, and has measured dni, dhi or ghi. All models are judged on the same
    rows, so one with a narrow range leaves rows out for the others too.

    \b
    Examples:
      rest2 validate --benchmark --plot benchmark.png
      rest2 validate station.csv --atmosphere site.lev15 --select-clear --model all
      rest2 validate slv16001.dat --beta 0.01 --net-ir netir
    """
    if use_benchmark == (table is not None):
        raise click.UsageError("give either a table or --benchmark")
    if net_ir is not None:
        options["columns"]["net_ir"] = net_ir
    names = models.NAMES if "all" in names else names or (("rest2", "cpcr2") if use_benchmark else ("rest2",))
    progress = Progress(quiet=options["quiet"])
    with outputs("validate", table, output, plot, options) as (write, save), progress:
        from rest2cli.timeline.request import Request
        from rest2cli.validation import benchmark, statistics
        from rest2cli.validation.comparison import MEASURED, Comparison

        chosen = [models.load(name) for name in dict.fromkeys(names)]
        request = Request.from_options(options)._replace(progress=lambda rows: progress.show("rows read", rows))
        if table is None:
            request = request._replace(constants={**benchmark.CONSTANTS, **request.constants})
            timeline = request.of_stream(benchmark.table(), benchmark.SOURCE, RADIATION)
        else:
            timeline = request.of_file(table, MEASURED)
        progress.say(timeline.account(chosen))

        comparison = Comparison(timeline, chosen, lambda done: progress.show("rows", done, timeline.rows.size))
        if "net_ir" in request.columns:
            comparison.correct_thermal_offsets()
        comparison.select(select_clear)
        if comparison.is_empty:
            raise InputError("\n".join(["no row is left to compare", *comparison.report()]))
        progress.say(comparison.report())
        write((statistics.as_csv if form == "csv" else statistics.as_text)(statistics.scores(comparison)).encode())
        if plot:
            from rest2cli.validation.plot import comparison_figure

            save(comparison_figure(comparison))


command.params += table_options()
