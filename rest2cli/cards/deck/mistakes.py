"""Collect the mistakes in a deck.

``rest2 run`` stops at the first one, and ``rest2 check`` continues.
"""

from rest2cli.core.errors import InputError


class DeckError(InputError):
    """A mistake on one line."""

    def __init__(self, source: str, line: int, message: str) -> None:
        super().__init__(f"{source}, line {line}: {message}")
        self.line = line

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        """Pickle the error as a plain InputError, so that a worker process can send it back."""
        return InputError, (str(self),)


class Mistakes:
    """A list of mistakes. When their number reaches ``most``, the last one is raised."""

    def __init__(self, source: str, most: int = 1) -> None:
        self.source, self._most = source, most
        self.kept: list[DeckError] = []

    def at(self, line: int, message: str) -> DeckError:
        """Return the error for a mistake on this line, without adding it to the list."""
        return DeckError(self.source, line, message)

    def add(self, mistake: DeckError) -> None:
        if len(self.kept) + 1 >= self._most:
            raise mistake
        self.kept.append(mistake)
