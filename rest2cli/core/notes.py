"""Warnings as records, and the options in any message. A door spells those: ``--surface-tilt`` or ``surface_tilt=``.

Until then an option stands in the text between control characters, which `printable` keeps out of a user's own words.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

_MARKED = re.compile("\x02([a-z_]+)\x1f([^\x03]*)\x03")
_SINGULAR = {"columns": "column", "variables": "variable"}  # these take NAME=VALUE, and in Python a dict
_SWITCHES = ("benchmark", "climatology", "daily", "download", "drift", "monthly", "uncertainty", "with_inputs")


class Option(NamedTuple):
    """By its keyword, with any value that is advised."""

    name: str
    value: str = ""

    def __str__(self) -> str:
        return f"\x02{self.name}\x1f{self.value}\x03"

    def as_flag(self) -> str:
        return f"--{_SINGULAR.get(self.name, self.name).replace('_', '-')} {self.value}".rstrip()

    def as_keyword(self) -> str:
        if self.name in _SWITCHES:
            return f"{self.name}=True"
        if self.name in _SINGULAR and self.value:
            name, _, place = self.value.replace("'", "").partition("=")
            return f"{self.name}={{{name!r}: {place!r}}}"
        is_bare = re.fullmatch(r"(-?[\d.]+)?", self.value)
        return f"{self.name}={self.value if is_bare else repr(self.value)}"


def column_option(name: str, heading: str = "HEADING", unit: str = "", option: str = "columns") -> Option:
    """``heading`` is in quotes, if it is the user's."""
    return Option(option, f"{name}={heading}:{unit}" if unit else f"{name}={heading}")


class Note(NamedTuple):
    """A warning. Code goes by its kind, and never by its words."""

    kind: str
    text: str
    source: str = ""  # the file or site that it is about, where there are several

    def __str__(self) -> str:
        return f"{self.source}: {self.text}" if self.source else self.text


def as_flags(text: str) -> str:
    return _spelt(text, Option.as_flag)


def as_keywords(text: str) -> str:
    return _spelt(text, Option.as_keyword)


def _spelt(text: str, spell: Callable[[Option], str]) -> str:
    return _MARKED.sub(lambda found: spell(Option(*found.groups())), text)
