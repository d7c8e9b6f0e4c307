"""``rest2 diff``"""

from math import isfinite

import click

from rest2cli.cli.console import EXIT_DIFFERENT, Progress
from rest2cli.cli.output import InputFiles, open_output, output_option
from rest2cli.core.parallel import usable_cores
from rest2cli.core.text import opened, source_name
from rest2cli.diff.comparison import DiffOptions, compare
from rest2cli.diff.reader import ResultsFile


@click.command("diff")
@click.argument("a")
@click.argument("b")
@click.option("--atol", type=float, help="Allow this absolute difference.")
@click.option("--rtol", type=float, help="Allow this fraction of B's value, on top of --atol.")
@click.option("--common", is_flag=True, help="Compare only the cases and columns that both files have.")
@output_option
def command(a: str, b: str, atol: float | None, rtol: float | None, common: bool, output: str | None) -> None:
    """Compare two result files by Case# and heading.

    Widths, banner lines and format may differ. With neither --atol nor --rtol, values may differ by one unit
    of the coarser file's last digit. The exit code is 1 if a value differs or a case or column is missing.

    \b
    Examples:
      rest2 run | rest2 diff - REST2_out.txt
      rest2 diff new.csv reference_out.txt --common --atol 0.4
    """
    if a == b == "-":
        raise click.UsageError("only one of A and B can be standard input")
    if not all(isfinite(tolerance) and tolerance >= 0 for tolerance in (atol or 0, rtol or 0)):
        raise click.UsageError("--atol and --rtol must be numbers, 0 or more")
    options = DiffOptions(atol, rtol, common, usable_cores())
    with open_output(output, InputFiles([a, b])) as write, opened(a) as stream_a, opened(b) as stream_b:
        with Progress() as progress:
            files = ResultsFile(stream_a, source_name(a)), ResultsFile(stream_b, source_name(b))
            same, lines = compare(*files, options, progress.counter("cases"))
        write("".join(f"{line}\n" for line in lines).encode())
    raise click.exceptions.Exit(0 if same else EXIT_DIFFERENT)
