"""Decks, one after another, into lines of results."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rest2cli.core.text import opened, source_name
from rest2cli.deck import job
from rest2cli.deck.mistakes import DeckError
from rest2cli.deck.reader import Deck
from rest2cli.deck.small_decks import Ready, computed_ahead
from rest2cli.writers.results import ResultsWriter

if TYPE_CHECKING:
    from rest2cli.run.plot import DeckPlot


@dataclass(frozen=True)
class RunRequest:
    csv: bool = False
    header: bool = True
    all_cases: bool = False
    with_inputs: bool = False
    jobs: int = 1


class Batch:
    """``report`` is given each deck's summary, and ``progress`` the count of cases so far."""

    def __init__(
        self,
        request: RunRequest,
        report: Callable[[list[str]], None],
        progress: Callable[[int], None],
        plot: "DeckPlot | None" = None,
    ) -> None:
        self.skipped = False
        self._request, self._report, self._progress, self._plot = request, report, progress, plot
        self._writer = ResultsWriter(request.csv, request.with_inputs)
        self._needs_inputs = request.with_inputs or plot is not None
        self._cases = 0

    def ahead(self, paths: Sequence[str]) -> Iterator[tuple[str, Ready | None]]:
        return computed_ahead(paths, self._needs_inputs)

    def run(self, path: str, ready: Ready | None, write: Callable[[bytes], None], with_headings: bool) -> None:
        source = source_name(path)

        def lines(results: job.Results) -> bytes:
            return self._writer.cases(results.columns(self._writer.headings, self._request.all_cases), source)

        if ready:
            blocks = job.accounted(ready.deck, [(ready.results, lines(ready.results))])
            self._write(ready.deck, blocks, write, with_headings)
        else:
            with opened(path) as stream:
                deck = Deck(stream, source)
                self._write(deck, job.run(deck, lines, self._needs_inputs, self._request.jobs), write, with_headings)

    def _write(
        self, deck: Deck, blocks: Iterator[tuple[job.Results, bytes]], write: Callable[[bytes], None], headings: bool
    ) -> None:
        try:
            for results, lines in blocks:
                if headings and self._request.header:
                    write(self._writer.head(deck.header.title))
                    headings = False
                write(lines)
                if self._plot:
                    self._plot.add(deck.header, results)
                self._cases += results.lines.size
                self._progress(self._cases)
        except DeckError:
            self._report(deck.summary.report(deck.source))  # a warning may point to the cause
            raise
        self.skipped |= deck.summary.computed < deck.summary.cases
        self._report(deck.summary.report(deck.source))
