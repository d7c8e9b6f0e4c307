"""What is raised when input cannot be used, and how a user's text is shown in a message."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from rest2cli.core.notes import Option, as_keywords


class InputError(ValueError):
    """A file, option or argument cannot be used. The message says where, and what was expected."""

    def __init__(self, cause: str, where: str = "") -> None:
        self.cause, self.text = cause, f"{where}: {cause}" if where else cause  # with its options not yet spelt
        super().__init__(as_keywords(self.text))


class InputWarning(UserWarning):
    """Some cases were out of range, took a default or look like a mistake."""


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Stop with the install line unless every one of ``modules`` can be imported."""
    if absent := [name for name in modules if find_spec(name) is None]:
        raise MissingExtraError(
            f"{purpose} needs {', '.join(absent)}. In the rest2cli folder, run: pip install '.[{extra}]'"
        )


def require_analysis_extra(purpose: str, *modules: str) -> None:
    require_extra("analysis", purpose, *modules)


@contextmanager
def writing_temporary_file() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        from tempfile import gettempdir

        raise InputError(
            f"a temporary file in {printable(gettempdir())} cannot be written: {error.strerror}. "
            "Make room there, or set TMPDIR to another folder"
        ) from None


def printable(text: str) -> str:
    """Spell out control characters, so that a terminal shows them and does not obey them."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(text: str, limit: int = 60) -> str:
    """A user's text, made safe and short enough for a message."""
    return f"'{printable(text[:limit])}{'...' if len(text) > limit else ''}'"


def counted(number: int, noun: str) -> str:
    """A count with its noun: '1 case', '2,000 cases'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(texts: Sequence[str], most: int) -> str:
    return ", ".join(texts if len(texts) <= most else [*texts[:most], "..."])


def and_more(first: str, others: int) -> str:
    return f"{first} and {others:,} more" if others else first


def require_choice(option: str, value: object, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"expected one of {', '.join(choices)}; found {quoted(str(value))}", str(Option(option)))


def refuse_together(what: Option | str, others: Mapping[Any, object], words: str = "does not go with") -> None:
    """``others`` says of each option, or of some words, whether it was given."""
    if clash := [name for name, is_given in others.items() if is_given]:
        raise InputError(f"{what} {words} {clash[0]}")
