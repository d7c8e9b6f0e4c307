"""The options and the table of verdicts that ``rest2 diff`` and ``rest2 run --compare`` share."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from math import isfinite
from typing import TYPE_CHECKING

import click

from rest2cli.cards.batch import Batch, RunOptions
from rest2cli.cards.folders import reference_path
from rest2cli.cli.console import EXIT_DIFFERENT, EXIT_UNUSABLE, Progress, complain
from rest2cli.cli.output import InputFiles, Write, open_output

if TYPE_CHECKING:
    from rest2cli.cards.diff.verdicts import Kind, Verdict


def _not_negative(ctx: click.Context, parameter: click.Parameter, tolerance: float | None) -> float | None:
    if tolerance is not None and not (isfinite(tolerance) and tolerance >= 0):
        raise click.UsageError("--atol and --rtol must be numbers, 0 or more")
    return tolerance


def tolerance_options(command: Callable[..., None]) -> Callable[..., None]:
    number = partial(click.option, type=float, metavar="X", callback=_not_negative)
    atol = number("--atol", help="Allow this difference. Default: one unit of the last digit.")
    rtol = number("--rtol", help="Also allow this fraction of the reference value.")
    common = click.option("--common", is_flag=True, help="Compare only the cases and columns that both have.")
    return atol(rtol(common(command)))


def compare_decks(
    decks: Sequence[str],
    options: RunOptions,
    tolerances: tuple[float | None, float],
    common: bool,
    form: str,
    output: str | None,
    quiet: bool,
) -> tuple[int, int]:
    """Do the work of ``run --compare``. Return the exit code and the number of skipped cases."""
    from rest2cli.cards.diff.differences import Tolerance
    from rest2cli.cards.diff.verdicts import of_decks

    references = [reference_path(deck) for deck in decks]

    def verdicts() -> Iterator["Verdict"]:
        pairs = list(zip(decks, references, strict=True))
        for some, summaries, counts in of_decks(pairs, options, Tolerance(*tolerances), common):
            progress.say(summaries)
            batch.counts.update(counts)
            yield from some
        batch.finish()

    inputs = InputFiles([*decks, *references])
    with open_output(output, inputs, form) as write, Progress(quiet=quiet) as progress:
        batch = Batch(options, progress.say, progress.counter("cases"))
        return write_verdicts(verdicts(), "deck", form == "csv", write, progress), batch.counts["skipped"]


def write_verdicts(verdicts: Iterable["Verdict"], noun: str, csv: bool, write: Write, progress: Progress) -> int:
    """Write a line for each verdict and a total, and return the exit code."""
    from rest2cli.cards.diff.verdicts import CSV_HEADINGS, total

    kinds: Counter[Kind] = Counter()
    write(f"{CSV_HEADINGS}\n".encode() if csv else b"")
    for verdict in verdicts:
        progress.wipe()
        write(f"{verdict.as_csv() if csv else verdict.as_text()}\n".encode())
        if csv and verdict.kind == "unreadable":
            complain(verdict.words)
        kinds[verdict.kind] += 1
    if csv:
        progress.say([total(kinds, noun)])
    else:
        write(f"{total(kinds, noun)}\n".encode())
    return EXIT_UNUSABLE if kinds["unreadable"] else 0 if kinds.keys() == {"same"} else EXIT_DIFFERENT
