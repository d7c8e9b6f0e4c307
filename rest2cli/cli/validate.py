"""``rest2 validate``"""

from dataclasses import replace

import click

from rest2cli import models
from rest2cli.cli.console import Progress, quiet_option
from rest2cli.cli.grouped import GroupedCommand
from rest2cli.cli.output import Inputs, open_output, output_option
from rest2cli.cli.plots import open_plot, plot_option
from rest2cli.cli.table_options import table_options, with_request
from rest2cli.core.errors import InputError, require_analysis_extra
from rest2cli.core.quantities import CLEAR_SKY, RADIATION
from rest2cli.timeline.request import Request


@click.command("validate", cls=GroupedCommand)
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
@quiet_option
@with_request
def command(
    request: Request,
    use_benchmark: bool,
    names: tuple[str, ...],
    select_clear: bool,
    net_ir: str | None,
    form: str,
    plot: str | None,
    output: str | None,
    quiet: bool,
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
    if use_benchmark == (request.table is not None):
        raise click.UsageError("give either a table or --benchmark")
    if net_ir is not None:
        request = replace(request, columns={**request.columns, "net_ir": net_ir})
    names = models.NAMES if "all" in names else names or (("rest2", "cpcr2") if use_benchmark else ("rest2",))
    require_analysis_extra("rest2 validate", "pandas")
    inputs = Inputs([request.table, request.atmosphere])
    with open_plot(plot, inputs) as save, open_output(output, inputs) as write, Progress(quiet=quiet) as progress:
        from rest2cli.timeline.account import account
        from rest2cli.timeline.opening import open_timeline
        from rest2cli.validation import benchmark, statistics
        from rest2cli.validation.comparison import MEASURED, Comparison

        chosen = [models.load(name) for name in dict.fromkeys(names)]
        if use_benchmark:
            request = replace(request, table=benchmark.SOURCE, constants={**benchmark.CONSTANTS, **request.constants})
            timeline = open_timeline(request, measured=RADIATION, stream=benchmark.table())
        else:
            measured = {*MEASURED, *CLEAR_SKY.values()} - (set() if "net_ir" in request.columns else {"net_ir"})
            timeline = open_timeline(request, measured=measured, progress=progress.counter("rows read"))
        progress.say(account(timeline, chosen))

        comparison = Comparison(timeline, chosen, lambda done: progress.show("rows", done, timeline.size))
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
