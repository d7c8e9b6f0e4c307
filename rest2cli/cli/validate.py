"""``rest2 validate``"""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import click

from rest2cli import models
from rest2cli.cli.console import Progress, quiet_option
from rest2cli.cli.grouped import GroupedCommand, GroupedOption
from rest2cli.cli.output import InputFiles, open_output, output_option, refuse_same_file
from rest2cli.cli.plots import open_plot, plot_option
from rest2cli.cli.sky_options import clear_test_option, horizon_option, uncertainty_options
from rest2cli.cli.table_options import climatology_option, table_options, with_timeline_options
from rest2cli.core.errors import InputError, require_analysis_extra
from rest2cli.core.quantities import CLEAR_SKY, MEASURABLE
from rest2cli.physics.columns import Mask
from rest2cli.series.request import TimelineOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rest2cli.validation.comparison import Comparison

GROUP = "Comparison"
_Write = Callable[[bytes], None]
_Save = Callable[["Figure"], None]


@click.command("validate", cls=GroupedCommand)
@click.argument("tables", nargs=-1, metavar="[TABLE]...")
@clear_test_option(cls=GroupedOption, group=GROUP)
@click.option("--select-clear", is_flag=True, hidden=True)  # the first release's name for --clear-test ineichen
@click.option(
    "--model", "names", cls=GroupedOption, group=GROUP, type=click.Choice([*models.NAMES, "all"]), multiple=True,
    metavar="NAME", help=f"Repeatable: {', '.join(models.NAMES)}, or all. Default rest2; for --benchmark cpcr2 too.",
)  # fmt: skip
@click.option(
    "--net-ir", cls=GroupedOption, group=GROUP, metavar="HEADING",
    help="Correct dhi and ghi for thermal offset by this column. For SURFRAD: netir.",
)  # fmt: skip
@click.option(
    "--benchmark", "use_benchmark", cls=GroupedOption, group=GROUP, is_flag=True,
    help="Use the 30 cases of Gueymard (2008), with no table.",
)  # fmt: skip
@click.option("--by", type=click.Choice(["month", "zenith", "linke"]), help="The statistics for each band.")
@click.option("--drift", is_flag=True, help="The trend of the clear rows, in % a year. It takes 18 months.")
@click.option("--rows", "rows_path", metavar="FILE", help="Also write every row as CSV, with its clear flag.")
@click.option(
    "--format", "form", type=click.Choice(["text", "csv"]), default="text", help="Aligned text (the default) or CSV."
)
@horizon_option
@uncertainty_options
@plot_option
@output_option
@quiet_option
@with_timeline_options
def command(
    options: TimelineOptions,
    clear_test: Literal["reno", "ineichen"] | None,
    select_clear: bool,
    names: tuple[str, ...],
    net_ir: str | None,
    use_benchmark: bool,
    by: str | None,
    drift: bool,
    rows_path: str | None,
    form: str,
    horizon: str | None,
    input_errors: dict[str, str] | None,
    plot: str | None,
    output: str | None,
    quiet: bool,
) -> None:
    """Find the clear rows among measurements, and set models against them.

    TABLE is read as by `rest2 series`, and has measured irradiance, PAR or illuminance. All models are judged
    on the same rows, and the summary says which model cost how many.

    \b
    Examples:
      rest2 validate station.csv --lat 40 --lon -105 --climatology --clear-test reno --plot clear.png
      rest2 validate station.csv --atmosphere site.lev15 --clear-test reno --by month --rows rows.csv
      rest2 validate 20*.csv --lat 40 --lon -105 --climatology --drift --plot drift.png
      rest2 validate --benchmark --model all
    """
    if use_benchmark == bool(options.tables):
        raise click.UsageError("give either a table or --benchmark")
    if select_clear and clear_test == "reno":
        raise click.UsageError("--select-clear is Ineichen's test, and does not go with --clear-test reno")
    if net_ir is not None:
        options = replace(options, columns={**options.columns, "net_ir": net_ir})
    names = models.NAMES if "all" in names else names or (("rest2", "cpcr2") if use_benchmark else ("rest2",))
    not_for_drift = {"--benchmark": use_benchmark, "--by": by, "--uncertainty": input_errors is not None}
    if drift and (clash := [name for name, given in {**not_for_drift, "a second --model": names[1:]}.items() if given]):
        raise click.UsageError(f"--drift does not go with {clash[0]}")
    require_analysis_extra("rest2 validate", "pandas")
    refuse_same_file({"--plot": plot, "--rows": rows_path, "the statistics": output or "-"})

    inputs = InputFiles([*options.paths, horizon])
    with ExitStack() as stack:
        save = stack.enter_context(open_plot(plot, inputs))
        rows_file = stack.enter_context(ExitStack())
        write_rows = None if rows_path is None else rows_file.enter_context(open_output(rows_path, inputs))
        write, progress = stack.enter_context(open_output(output, inputs)), stack.enter_context(Progress(quiet=quiet))
        from rest2cli.files.reading import read_file
        from rest2cli.series.opening import horizon_of, open_timeline, reading_of
        from rest2cli.validation import benchmark, row_file
        from rest2cli.validation.comparison import Comparison, reference_of, specs_for

        chosen = [models.load(name) for name in dict.fromkeys(names)]
        asked = specs_for(chosen, horizon_of(horizon), input_errors)
        if use_benchmark:
            options = replace(options, constants={**benchmark.CONSTANTS, **options.constants})
        reading = reading_of(options, [*MEASURABLE, *CLEAR_SKY.values(), *options.columns.keys() & {"net_ir"}])
        table = read_file(benchmark.table(), reading) if use_benchmark else None
        timeline = open_timeline(
            options, reading, [*chosen, reference_of(chosen)], progress=progress.counter("lines read"), table=table
        )
        if "net_ir" in options.columns and (table or (timeline.table and "net_ir" not in timeline.table.columns)):
            raise InputError(f"{timeline.source}: --net-ir needs a column of net infrared beside the measurements")

        clear_test = "ineichen" if select_clear else clear_test
        comparison = Comparison(timeline, asked, clear_test, progress.counter("rows", timeline.size))
        clear = comparison.clear_rows() if write_rows or plot or drift else None
        if write_rows:
            row_file.write_rows(comparison, clear, write_rows)
        if not comparison.kept.any():
            rows_file.close()  # so that the error does not take it back
            whereabouts = f"; all are in {rows_path}" if rows_path else ""
            raise InputError("\n".join([f"no row is left to compare{whereabouts}", *comparison.report()]))
        progress.say(comparison.report())
        if drift:
            _write_drift(comparison, clear, form, write, save if plot else None, progress)
        else:
            _write_statistics(comparison, clear, by, form, write, save if plot else None)


def _write_statistics(
    comparison: "Comparison", clear: Mask | None, by: str | None, form: str, write: _Write, save: _Save | None
) -> None:
    from rest2cli.validation import statistics

    as_table = statistics.as_csv if form == "csv" else statistics.as_text
    write(as_table(statistics.scores(comparison, by), by, any(each.ranges for each in comparison.asked)).encode())
    if save:
        from rest2cli.plots.comparison import comparison_figure

        save(comparison_figure(comparison, clear))


def _write_drift(
    comparison: "Comparison", clear: Mask | None, form: str, write: _Write, save: _Save | None, progress: Progress
) -> None:
    from rest2cli.validation import drift

    found = drift.drifts(comparison, clear)
    if clear is None:
        progress.say([f"  for the drift, a day is clear if its {comparison.main} keeps steadily near the clear sky's"])
    write((drift.as_csv if form == "csv" else drift.as_text)(found).encode())
    if save:
        from rest2cli.plots.comparison import drift_figure

        save(drift_figure(comparison, found))


command.params += [climatology_option(), *table_options()]
