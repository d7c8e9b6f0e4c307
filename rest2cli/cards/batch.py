"""Decks, one after another, into lines of results."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from rest2cli.cards import job
from rest2cli.cards.deck.header import Header
from rest2cli.cards.deck.mistakes import DeckError
from rest2cli.cards.deck.reader import Deck
from rest2cli.cards.results import ResultsWriter, Unnumbered
from rest2cli.cards.small_decks import Ready, computed_ahead
from rest2cli.core.errors import counted
from rest2cli.core.text import opened, source_name

_Written = tuple[Unnumbered, job.Results | None]


class RunOptions(NamedTuple):
    csv: bool = False
    header: bool = True
    all_cases: bool = False
    with_inputs: bool = False
    jobs: int = 1
    several: bool = False  # decks go into one output
    is_batch: bool = False  # the night is counted once, for all decks


class Batch:
    """``report`` is given each deck's summary, and ``progress`` the count of cases so far."""

    def __init__(
        self,
        options: RunOptions,
        report: Callable[[list[str]], None],
        progress: Callable[[int], None],
        plot: Callable[[Header, int, job.Results], None] | None = None,
    ) -> None:
        self.counts: Counter[str] = Counter()  # of cases "skipped" and at "night"; and of "decks" with a night
        self._options, self._report, self._progress, self._plot = options, report, progress, plot
        self._writer = ResultsWriter(options.csv, options.with_inputs, options.several)
        self._needs_inputs = options.with_inputs or plot is not None
        self._cases = 0

    def ahead(self, paths: Sequence[str]) -> Iterator[tuple[str, Ready | None]]:
        return computed_ahead(paths, self._needs_inputs)

    def run(self, path: str, ready: Ready | None, with_headings: bool = True) -> Iterator[bytes]:
        plotted = self._plot is not None
        then = partial(_written, self._writer, self._options.all_cases, plotted)
        if ready:
            blocks = job.summarised(ready.deck, [job.put_to_use(ready.results, then)])
            yield from self._lines(ready.deck, blocks, with_headings)
        else:
            with opened(path) as stream:
                deck = Deck(stream, source_name(path))
                blocks = job.run(deck, then, self._needs_inputs, 1 if plotted else self._options.jobs)
                yield from self._lines(deck, blocks, with_headings)

    def finish(self) -> None:
        if self.counts["night"] and self._options.is_batch:
            cases, decks = counted(self.counts["night"], "case"), counted(self.counts["decks"], "deck")
            self._report([f"{cases} skipped in {decks}: the sun is down"])

    def _lines(self, deck: Deck, blocks: Iterator[tuple[int, _Written]], headings: bool) -> Iterator[bytes]:
        earlier = self._cases
        try:
            for before, (lines, results) in blocks:
                if headings and self._options.header:
                    yield self._writer.head(deck.header.title)
                    headings = False
                yield self._writer.numbered(lines, before, deck.source)
                if self._plot and results:
                    self._plot(deck.header, before, results)
                self._cases = earlier + deck.summary.cases
                self._progress(self._cases)
        except DeckError:
            self._report(deck.summary.report(deck.source))  # a warning may point to the cause
            raise
        night = deck.summary.night
        self.counts.update(skipped=night + deck.summary.faulty, night=night, decks=int(night > 0))
        self._report(deck.summary.report(deck.source, names_night=not self._options.is_batch))


def _written(writer: ResultsWriter, all_cases: bool, plotted: bool, results: job.Results) -> _Written:
    return writer.unnumbered(results.columns(writer.headings, all_cases)), results if plotted else None
