"""``rest2 run``"""

import os
from collections.abc import Iterator

import click

from rest2cli.cli.console import EXIT_SKIPPED, EXIT_UNUSABLE, Progress, complain
from rest2cli.cli.output import Inputs, Write, goes_to_terminal, open_output, output_option
from rest2cli.core.errors import InputError, printable
from rest2cli.core.text import opened, source_name
from rest2cli.deck import job
from rest2cli.deck.reader import Deck
from rest2cli.deck.small_decks import Ready, computed_ahead
from rest2cli.writers.results import case_lines, heading_lines

DEFAULT_DECK = "REST2_inp.txt"


@click.command("run")
@click.argument("decks", nargs=-1, metavar="[DECK]...")
@output_option
@click.option("--write", "beside", is_flag=True, help="Write beside each deck: X_inp.txt or X.ext gives X_out.txt.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "csv"]),
    default="text",
    help="Fixed-width text (the default) or CSV.",
)
@click.option("--no-header", is_flag=True, help="Leave out the title and the headings.")
@click.option("--all-cases", is_flag=True, help="A line for every Card 8: zeros at night, -999.9 for a skipped case.")
@click.option("--strict", is_flag=True, help="Exit with 1 if any case is skipped, as one at night is.")
@click.option("--quiet", is_flag=True, help="No summary, warnings or progress. Errors are still shown.")
def command(
    decks: tuple[str, ...],
    output: str | None,
    beside: bool,
    form: str,
    no_header: bool,
    all_cases: bool,
    strict: bool,
    quiet: bool,
) -> None:
    """Compute the cases of a REST2 card file.

    DECK is REST2_inp.txt unless named; - is standard input. A deck that cannot be read does not stop the
    others, but the exit code is 2.

    \b
    Examples:
      rest2 run
      rest2 run site_inp.txt --format csv -o site.csv
      rest2 run --write sites/*_inp.txt
    """
    decks = decks or (DEFAULT_DECK,)
    if beside and (output is not None or "-" in decks):
        raise click.UsageError("--write puts results beside each deck, so it goes with neither -o nor standard input")
    inputs = Inputs(decks)
    with Progress(beside or not goes_to_terminal(output), quiet) as progress:
        batch = _Batch(form == "csv", not no_header, all_cases, progress)
        if beside:
            batch.run_beside(decks, inputs)
        else:
            with open_output(output, inputs) as write:
                batch.run_into(decks, write)
                if batch.failed:
                    if output is not None and len(decks) > 1:
                        progress.say(
                            ["rest2: -o writes a file only if every deck can be read; --write does each alone"]
                        )
                    # Leaving by an exception keeps an incomplete result from taking the file's place.
                    raise click.exceptions.Exit(EXIT_UNUSABLE)
    raise click.exceptions.Exit(EXIT_UNUSABLE if batch.failed else EXIT_SKIPPED if strict and batch.skipped else 0)


def result_path(deck: str) -> str:
    stem, _ = os.path.splitext(deck)
    return f"{stem[:-4] if deck.lower().endswith('_inp.txt') else stem}_out.txt"


class _Batch:
    def __init__(self, csv: bool, header: bool, all_cases: bool, progress: Progress) -> None:
        self.failed = self.skipped = False
        self._csv, self._header, self._all_cases = csv, header, all_cases
        self._progress = progress
        self._cases = 0
        self._has_headings = False

    def run_into(self, paths: tuple[str, ...], write: Write) -> None:
        for path, ready in computed_ahead(paths):
            try:
                self._run(path, ready, write)
            except InputError as error:
                self._fail(error)

    def run_beside(self, paths: tuple[str, ...], inputs: Inputs) -> None:
        written: dict[str, str] = {}
        for path, ready in computed_ahead(paths):
            target = result_path(path)
            try:
                earlier = written.setdefault(os.path.realpath(target), path)
                if os.path.realpath(earlier) != os.path.realpath(path):
                    raise InputError(
                        f"{printable(path)}: {printable(target)} already holds the results of {printable(earlier)}"
                    )
                self._has_headings = False
                with open_output(target, inputs) as write:
                    self._run(path, ready, write)
            except InputError as error:
                self._fail(error)

    def _run(self, path: str, ready: Ready | None, write: Write) -> None:
        if ready:
            self._write(*ready, write)
            return
        with opened(path) as stream:
            deck = Deck(stream, source_name(path))
            self._write(deck, job.run(deck), write)

    def _write(self, deck: Deck, blocks: Iterator[job.Results], write: Write) -> None:
        header_due = self._header and not (self._csv and self._has_headings)  # in CSV, many decks make one table
        try:
            for results in blocks:
                if header_due:
                    write(heading_lines(deck.header.title, self._csv))
                    header_due, self._has_headings = False, True
                write(case_lines(results.columns(self._all_cases), self._csv))
                self._cases += results.lines.size
                self._progress.show("cases", self._cases)
        except InputError:
            self._report(deck)  # a warning may point to the cause
            raise
        self.skipped |= deck.summary.computed < deck.summary.cases
        self._report(deck)

    def _report(self, deck: Deck) -> None:
        self._progress.say(deck.summary.report(deck.source))

    def _fail(self, error: InputError) -> None:
        self.failed = True
        self._progress.wipe()
        complain(error)
