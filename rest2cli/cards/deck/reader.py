"""A deck as a header, and the chunks that hold its Cards 8."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import BinaryIO, TypeVar

from rest2cli.cards.deck.case_cards import Cards, CaseCardReader
from rest2cli.cards.deck.header import Cursor, Header, HeaderReader
from rest2cli.cards.deck.mistakes import Mistakes
from rest2cli.core.errors import InputError
from rest2cli.core.parallel import ordered_map
from rest2cli.core.summary import Summary
from rest2cli.core.text import Chunk, chunks_before_workers, lines_of, read_chunks
from rest2cli.files.likeness import looks_like_table

T = TypeVar("T")


class Deck:
    """Making one reads Cards 1 to 7. `blocks` reads the rest."""

    def __init__(self, stream: BinaryIO, source: str, mistakes: Mistakes | None = None) -> None:
        self.source = source
        self.summary = Summary()
        self._mistakes = mistakes or Mistakes(source)
        self._alone, chunks = chunks_before_workers(stream), read_chunks(stream, source)
        first = list(islice(chunks, 1))
        self._cursor = Cursor(chain(first, chunks))
        try:
            self.header = HeaderReader(self._cursor, self._mistakes, self.summary).read()
        except InputError:
            if first and looks_like_table(lines_of(first[0].data[:8192])[:12]):
                self._mistakes.kept.clear()
                message = "this is a table, not a deck of cards. Compute it with rest2 series"
                raise InputError(f"{source}: {message}") from None
            raise
        self.card = self.header.switches.case_card

    def blocks(self, then: Callable[[Cards], T], jobs: int = 1) -> Iterator[T]:
        """What ``then`` makes of each block of cards. Those above a bad line all come before its error.

        With several jobs, each chunk is first read by itself, on any core. That stands wherever the chunk neither
        leaves anything open nor follows one that does.
        """
        chunks = _Queue()
        by_itself = partial(_by_itself, self.header, then) if jobs > 1 else lambda chunk: None
        results = ordered_map(by_itself, chunks.noted(self._cursor.rest()), jobs, in_processes=True, alone=self._alone)
        reader = CaseCardReader(self.header, self._mistakes, self.summary, partial(chunks.following, results))
        for chunk, done in chunks.paired(results):
            if done is not None and reader.is_idle:
                blocks, summary, reader.last_comment = done
                self.summary.merge(summary)
                yield from blocks
            else:
                yield from map(then, reader.read(chunk))
        yield from map(then, reader.finish())


def _by_itself(header: Header, then: Callable[[Cards], T], chunk: Chunk) -> tuple[list[T], Summary, int] | None:
    def following() -> Iterator[Chunk]:
        raise InputError("it takes the next chunk to tell")

    summary = Summary()
    reader = CaseCardReader(header, Mistakes(""), summary, following)
    try:
        blocks = list(reader.read(chunk))
    except InputError:
        return None
    return ([then(cards) for cards in blocks], summary, reader.last_comment) if reader.is_idle else None


class _Queue:
    """Keeps each chunk until its result has come, and lets a reader look at the chunks after it."""

    def __init__(self) -> None:
        self._chunks: deque[Chunk] = deque()
        self._results: deque[object] = deque()
        self._fault: InputError | None = None

    def noted(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            self._chunks.append(chunk)
            yield chunk

    def paired(self, results: Iterator[T]) -> Iterator[tuple[Chunk, T]]:
        while self._results or self._draw(results):
            yield self._chunks.popleft(), self._results.popleft()  # type: ignore[misc]
        if self._fault:
            raise self._fault

    def following(self, results: Iterator[object]) -> Iterator[Chunk]:
        place = 0
        while place < len(self._results) or self._draw(results):
            yield self._chunks[place]
            place += 1

    def _draw(self, results: Iterator[object]) -> bool:
        try:
            self._results.append(next(results))
        except StopIteration:
            return False
        except InputError as fault:
            self._fault = fault
            return False
        return True
