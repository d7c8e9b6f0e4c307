"""Decks, one after another, into lines of results."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from rest2cli.cards import job
from rest2cli.cards.deck.header import Header
from rest2cli.cards.deck.mistakes import DeckError
from rest2cli.cards.deck.reader import Deck
from rest2cli.cards.results import ResultsWriter, Unnumbered
from rest2cli.cards.small_decks import Ready, computed_ahead
from rest2cli.core.text import opened, source_name

Write = Callable[[bytes], None]
_Written = tuple[Unnumbered, job.Results | None]


class RunOptions(NamedTuple):
    csv: bool = False
    header: bool = True
    all_cases: bool = False
    with_inputs: bool = False
    jobs: int = 1
    several: bool = False  # decks go into one output


class Batch:
    """``report`` is given each deck's summary, and ``progress`` the count of cases so far."""

    def __init__(
        self,
        options: RunOptions,
        report: Callable[[list[str]], None],
        progress: Callable[[int], None],
        plot: Callable[[Header, int, job.Results], None] | None = None,
    ) -> None:
        self.skipped = False
        self._options, self._report, self._progress, self._plot = options, report, progress, plot
        self._writer = ResultsWriter(options.csv, options.with_inputs, options.several)
        self._needs_inputs = options.with_inputs or plot is not None
        self._cases = 0

    def ahead(self, paths: Sequence[str]) -> Iterator[tuple[str, Ready | None]]:
        return computed_ahead(paths, self._needs_inputs)

    def run(self, path: str, ready: Ready | None, write: Write, with_headings: bool) -> None:
        plotted = self._plot is not None
        then = partial(_written, self._writer, self._options.all_cases, plotted)
        if ready:
            self._write(
                ready.deck, job.summarised(ready.deck, [job.put_to_use(ready.results, then)]), write, with_headings
            )
        else:
            with opened(path) as stream:
                deck = Deck(stream, source_name(path))
                blocks = job.run(deck, then, self._needs_inputs, 1 if plotted else self._options.jobs)
                self._write(deck, blocks, write, with_headings)

    def _write(self, deck: Deck, blocks: Iterator[tuple[int, _Written]], write: Write, headings: bool) -> None:
        earlier = self._cases
        try:
            for before, (lines, results) in blocks:
                if headings and self._options.header:
                    write(self._writer.head(deck.header.title))
                    headings = False
                write(self._writer.numbered(lines, before, deck.source))
                if self._plot and results:
                    self._plot(deck.header, before, results)
                self._cases = earlier + deck.summary.cases
                self._progress(self._cases)
        except DeckError:
            self._report(deck.summary.report(deck.source))  # a warning may point to the cause
            raise
        self.skipped |= deck.summary.computed < deck.summary.cases
        self._report(deck.summary.report(deck.source))


def _written(writer: ResultsWriter, all_cases: bool, plotted: bool, results: job.Results) -> _Written:
    return writer.unnumbered(results.columns(writer.headings, all_cases)), results if plotted else None
