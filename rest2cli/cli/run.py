"""The command ``rest2 run``."""

import os
import shlex

import click

from rest2cli.cards.batch import Batch, RunOptions
from rest2cli.cards.deck.mistakes import DeckError
from rest2cli.cards.folders import decks_among, keeping_original, result_path
from rest2cli.cli.comparing import compare_decks, tolerance_options
from rest2cli.cli.console import (
    EXIT_SKIPPED,
    EXIT_UNUSABLE,
    Progress,
    complain,
    jobs_option,
    messages_go_to_terminal,
    quiet_option,
    say,
)
from rest2cli.cli.output import (
    InputFiles,
    WriteError,
    goes_to_terminal,
    naming_write_errors,
    open_output,
    open_plot,
    output_option,
    plot_option,
    refuse_same_file,
)
from rest2cli.core.errors import InputError, printable, refuse_together
from rest2cli.core.notes import Option

DEFAULT_DECK = "REST2_inp.txt"


@click.command("run")
@click.argument("decks", nargs=-1, metavar="[DECK|FOLDER]...")
@output_option
@click.option("--write", "beside", is_flag=True, help="Write beside each deck: X_inp.txt or X.ext gives X_out.txt.")
@click.option("--compare", is_flag=True, help="Compare with the result beside each deck, and write no result.")
@tolerance_options
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "csv"]),
    default="text",
    help="Fixed-width text (the default) or CSV.",
)
@click.option("--with-inputs", is_flag=True, help="Add the date and the inputs, as the model used them.")
@plot_option
@click.option("--no-header", is_flag=True, help="Leave out the title and the headings.")
@click.option(
    "--all-cases", is_flag=True, help="Write a line for every Card 8: zeros at night, -999.9 for a skipped case."
)
@click.option("--strict", is_flag=True, help="Exit with 1 if any case is skipped, as one at night is.")
@jobs_option
@quiet_option
def command(
    decks: tuple[str, ...],
    output: str | None,
    beside: bool,
    compare: bool,
    atol: float | None,
    rtol: float | None,
    common: bool,
    form: str,
    with_inputs: bool,
    plot: str | None,
    no_header: bool,
    all_cases: bool,
    strict: bool,
    jobs: int,
    quiet: bool,
) -> None:
    """Compute the cases of a REST2 card file.

    DECK is REST2_inp.txt unless named; - is standard input. A FOLDER stands for every *_inp.txt below it. A deck that
    cannot be read does not stop the others, but the exit code is 2.

    \b
    Examples:
      rest2 run --write
      rest2 run old_runs/ --compare
      rest2 run site_inp.txt --with-inputs --format csv -o site.csv
      rest2 run sweep_inp.txt --plot sweep.png
    """
    is_batch = len(decks) > 1 or any(map(os.path.isdir, decks))
    decks = tuple(decks_among(decks or [DEFAULT_DECK]))
    if compare:
        refuse_together(
            Option("compare"),
            {"--write": beside, "--plot": plot, "--no-header": no_header, "standard input": "-" in decks},
        )
        options = RunOptions(all_cases=all_cases, with_inputs=with_inputs, jobs=jobs, is_batch=is_batch)
        code, skipped = compare_decks(decks, options, (atol, rtol or 0.0), common, form, output, quiet)
        raise click.exceptions.Exit(code or (EXIT_SKIPPED if strict and skipped else 0))
    if (atol, rtol, common) != (None, None, False):
        raise click.UsageError("--atol, --rtol and --common need --compare")
    if beside and (output is not None or "-" in decks):
        raise click.UsageError("--write puts results beside each deck, so it cannot be used with -o or standard input")
    if plot is not None and len(decks) > 1:
        raise click.UsageError("--plot draws one deck at a time")
    refuse_same_file({"--plot": plot, "the results": result_path(decks[0]) if beside else output or "-"})
    options = RunOptions(form == "csv", not no_header, all_cases, with_inputs, jobs, is_batch and not beside, is_batch)
    inputs = InputFiles(decks)
    with open_plot(plot, inputs) as save, Progress(beside or not goes_to_terminal(output), quiet) as progress:
        picture = None
        if plot:
            from rest2cli.plots.deck import DeckPlot

            picture = DeckPlot()
        batch = Batch(options, progress.say, progress.counter("cases"), picture.add if picture else None)
        if beside:
            is_sound = _run_beside(batch, decks, inputs, progress)
        else:
            is_sound = _run_together(batch, decks, output, options.csv, inputs, progress)
        batch.finish()
        if not is_sound:
            raise click.exceptions.Exit(EXIT_UNUSABLE)
        if picture:
            save(picture.figure())
        if not beside and messages_go_to_terminal():
            progress.say([note for deck in decks if (note := _stale_result(deck))][:3])
    raise click.exceptions.Exit(EXIT_SKIPPED if strict and batch.counts["skipped"] else 0)


def _run_together(
    batch: Batch, paths: tuple[str, ...], output: str | None, csv: bool, inputs: InputFiles, progress: Progress
) -> bool:
    is_sound, has_begun = True, False
    with open_output(output, inputs, "csv" if csv else "text") as write:
        for path, computed in batch.ahead(paths):
            try:
                for lines in batch.run(path, computed, with_headings=not (csv and has_begun)):  # CSV is one table
                    has_begun = True
                    write(lines)
            except InputError as error:
                is_sound = _fail(error, path, progress)
        if not is_sound and output is not None:
            if len(paths) > 1:
                progress.say(
                    [
                        "rest2: -o writes a file only if every deck can be read; "
                        "--write writes each deck's result separately"
                    ]
                )
            # Leaving by an exception keeps an incomplete result from taking the file's place.
            raise click.exceptions.Exit(EXIT_UNUSABLE)
    return is_sound


def _run_beside(batch: Batch, paths: tuple[str, ...], inputs: InputFiles, progress: Progress) -> bool:
    is_sound = True
    written: dict[str, str] = {}
    for path, computed in batch.ahead(paths):
        target = result_path(path)
        try:
            earlier = written.setdefault(os.path.realpath(target), path)
            if os.path.realpath(earlier) != os.path.realpath(path):
                raise InputError(
                    f"{printable(path)}: {printable(target)} already holds the results of {printable(earlier)}"
                )
            inputs.protect(target, printable(target))
            with (
                naming_write_errors(printable(target)),
                keeping_original(path) as kept,
                open_output(target, inputs) as write,
            ):
                for lines in batch.run(path, computed):
                    write(lines)
            if kept:
                progress.wipe()
                say([f"rest2: {printable(target)} was not in a layout of ours. It is kept as {printable(kept)}"])
        except (InputError, WriteError) as error:
            is_sound = _fail(error, path, progress)
    return is_sound


def _fail(error: Exception, path: str, progress: Progress) -> bool:
    progress.wipe()
    complain(error)
    if isinstance(error, DeckError) and os.path.isfile(path):
        progress.say([f"rest2: to list every mistake at once: rest2 check {printable(shlex.quote(path))}"])
    return False


def _stale_result(deck: str) -> str | None:
    """Return a warning if the result file beside a deck is out of date.

    The original program always writes that file, so its users open it by habit.
    """
    target = result_path(deck)
    if os.path.isfile(deck) and os.path.isfile(target) and os.path.getmtime(target) < os.path.getmtime(deck):
        return f"rest2: {printable(target)} is older than its deck, and was left alone. To renew it, add --write"
    return None
