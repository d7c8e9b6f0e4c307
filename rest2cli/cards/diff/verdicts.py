"""Make many comparisons and report one line for each: decks against their references, or two folders of results."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from math import isfinite, nan
from typing import Literal, NamedTuple, get_args

from rest2cli.cards.batch import Batch, RunOptions
from rest2cli.cards.diff.comparison import DiffResult, compare
from rest2cli.cards.diff.differences import Tolerance
from rest2cli.cards.diff.reader import ResultsFile
from rest2cli.cards.folders import RESULT_ENDING, files_below, result_path
from rest2cli.cards.results import cases_of_our_text
from rest2cli.cards.small_decks import DECKS_AT_ONCE
from rest2cli.core.errors import InputError, counted, printable
from rest2cli.core.parallel import ordered_map
from rest2cli.core.text import chunks_of, opened, pieces_of
from rest2cli.files.writers.cells import text_cell

Kind = Literal["same", "differs", "missing", "unreadable"]
Pair = tuple[str, str | None]  # the paths of a deck and of its reference, if it has one
CSV_HEADINGS = "deck,verdict,cases,differ,column,worst,case"
_DECKS_WORTH_WORKERS = 64
_SMALL_BYTES = 1 << 16  # results up to this size are first compared byte for byte


class Verdict(NamedTuple):
    """The outcome of one comparison."""

    deck: str
    kind: Kind
    words: str
    cases: int | None = None
    differ: int | None = None  # the number of cases that differ
    column: str = ""
    worst: float = nan
    case: float = nan

    def as_text(self) -> str:
        return f"{printable(self.deck)}: {self.kind}: {self.words}"

    def as_csv(self) -> str:
        counts = ("" if count is None else str(count) for count in (self.cases, self.differ))
        numbers = (f"{x:.10g}" if isfinite(x) else "" for x in (self.worst, self.case))
        return ",".join([text_cell(self.deck), self.kind, *counts, text_cell(self.column), *numbers])


def of_decks(
    pairs: Sequence[Pair], options: RunOptions, tolerance: Tolerance, common: bool
) -> Iterator[tuple[list[Verdict], list[str], Counter[str]]]:
    """Compare decks with their references.

    For each group of decks, yield the verdicts, summaries and counts.
    """
    is_parallel = len(pairs) > _DECKS_WORTH_WORKERS
    size, jobs = (DECKS_AT_ONCE, options.jobs) if is_parallel else (1, 1)
    work = partial(_of_some_decks, options._replace(jobs=1) if is_parallel else options, tolerance, common)
    groups = (pairs[start : start + size] for start in range(0, len(pairs), size))
    return ordered_map(work, groups, jobs, in_processes=True)


def _of_some_decks(
    options: RunOptions, tolerance: Tolerance, common: bool, pairs: Sequence[Pair]
) -> tuple[list[Verdict], list[str], Counter[str]]:
    summaries: list[str] = []
    batch = Batch(options, summaries.extend, lambda cases: None)
    references = dict(pairs)
    verdicts = [
        _of_deck(path, batch.run(path, computed), references[path], tolerance, common)
        for path, computed in batch.ahead([path for path, _ in pairs])
    ]
    return verdicts, summaries, batch.counts


def _of_deck(path: str, results: Iterator[bytes], reference: str | None, tolerance: Tolerance, common: bool) -> Verdict:
    """Compare one deck's ``results``, given as text, with its reference."""
    if not os.path.exists(path):
        return Verdict(path, "unreadable", "there is no such deck")
    if reference is None:
        return Verdict(path, "missing", f"there is no {printable(os.path.basename(result_path(path)))} beside it")
    return _judged(path, results, f"the results of {printable(path)}", reference, tolerance, common)


def of_folders(a: str, b: str, tolerance: Tolerance, common: bool) -> Iterator[Verdict]:
    names_a, names_b = (
        {os.path.relpath(path, folder) for path in files_below(folder, RESULT_ENDING)} for folder in (a, b)
    )
    for name in sorted(names_a | names_b, key=lambda path: path.split(os.sep)):
        if name in names_a and name in names_b:
            path = os.path.join(a, name)
            yield _judged(name, _pieces(path), printable(path), os.path.join(b, name), tolerance, common)
        else:
            yield Verdict(name, "missing", f"it is only in {printable(a if name in names_a else b)}")


def total(kinds: Counter[Kind], noun: str) -> str:
    words = {"same": "same", "differs": "different", "missing": "missing", "unreadable": "unreadable"}
    return f"{counted(kinds.total(), noun)}: " + ", ".join(
        f"{kinds[kind]:,} {words[kind]}" for kind in get_args(Kind) if kinds[kind]
    )


def _pieces(path: str) -> Iterator[bytes]:
    with opened(path) as stream:
        yield from pieces_of(stream, printable(path))


def _judged(
    name: str, pieces: Iterator[bytes], source: str, reference: str, tolerance: Tolerance, common: bool
) -> Verdict:
    try:
        (start_a, a), (start_b, b) = _with_start(pieces), _with_start(_pieces(reference))
        if start_a == start_b and len(start_a) < _SMALL_BYTES and (cases := cases_of_our_text(start_a)):
            return Verdict(name, "same", counted(cases, "case"), cases, 0)
        file_a, file_b = (
            ResultsFile(chunks_of(each, words), words) for each, words in ((a, source), (b, printable(reference)))
        )
        return _of_comparison(name, compare(file_a, file_b, tolerance, common))
    except InputError as error:
        return Verdict(name, "unreadable", error.text)


def _with_start(pieces: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    start = b""
    while len(start) < _SMALL_BYTES and (piece := next(pieces, None)) is not None:
        start += piece
    return start, chain([start], pieces)


def _of_comparison(name: str, found: DiffResult) -> Verdict:
    words = [counted(found.paired, "case"), *found.notes]
    verdict = Verdict(name, "same" if found.is_same else "differs", "; ".join(words), found.paired, found.differing)
    if not (columns := [column for column in found.columns if column.differing]):
        return verdict
    column = max(columns, key=lambda column: column.worst.gap)
    worst = column.worst
    words[0] = (
        f"{found.differing:,} of {words[0]}; worst {printable(column.heading)} at Case# {worst.case:.0f}, "
        f"{worst.a:.8g} against {worst.b:.8g}"
    )
    return verdict._replace(words="; ".join(words), column=column.heading, worst=worst.gap, case=worst.case)
