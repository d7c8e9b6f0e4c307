"""What is known about a file from its kind alone."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from rest2cli.physics.columns import Array
from rest2cli.sources.delimited.cells import Block
from rest2cli.sources.delimited.numbers import NumberReader


class Network(NamedTuple):
    name: str = "table"
    site: Mapping[str, float] = {}
    offset: float | None = None  # of its times from UTC, seconds
    label: str | None = None
    daily: bool = False  # each row holds for its whole date at the site
    synonyms: Mapping[str, str] = {}  # from a heading's key to our name
    derived: Mapping[str, str] = {}  # inputs that `derive` gives, and where they come from
    derive: Callable[[Block, NumberReader], dict[str, Array]] | None = None
