"""What a provider knows about its own file. Each module of `providers` gives a `Format`."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, get_args

from rest2cli.core.notes import Note
from rest2cli.engine.inputs.sources import Trust
from rest2cli.physics.columns import Array

Label = Literal["instant", "start", "middle", "end"]
LABELS = get_args(Label)
SHARE_BEFORE = {"start": 0.0, "middle": 0.5, "end": 1.0}  # how far into a mean's interval its time lies


class Field(NamedTuple):
    """What one column holds."""

    name: str  # in our vocabulary
    unit: str = ""  # empty for the one in its heading, or else ours
    missing: tuple[float, ...] = ()  # fill values, besides -999 and below
    flag: str = ""  # the heading of a quality flag, which is 0 for a good value
    modelled: bool = False


class Derived(NamedTuple):
    """Quantities that follow from several columns."""

    origins: Mapping[str, str]  # each one's name, and how it is found
    headings: Sequence[str]
    compute: Callable[[Array], Mapping[str, Array]]  # from a row of values for each heading
    instead_of: str = ""  # a heading whose column it replaces, even where the user names that column


class Layout(NamedTuple):
    """Where the cells are."""

    line: int  # the last one above the rows, counted from 1: as a rule, the line of headings
    separator: str
    headings: list[str]
    # For a file that is not delimited: gives a delimited line, or an empty one, for each of the file's lines.
    rewrite: Callable[[Iterator[str]], Iterator[str]] | None = None


class OtherClock(NamedTuple):
    """Some of a provider's hourly files have their times half an hour before the middle of what they stand for."""

    doubt: str
    is_mean: bool  # of the hour from that time on; or else an instant


class Format(NamedTuple):
    name: str
    layout: Layout
    columns: Mapping[str, Field] = {}  # by heading. Of two for one quantity, the first is taken
    derived: Sequence[Derived] = ()
    site: Mapping[str, float] = {}
    offset: float | None = None  # of its times from UTC, seconds
    shift: float = 0.0  # that it says to add to its times, seconds
    date_order: str | None = None
    label: Label | None = None
    step: float | None = None  # how long a row lasts, seconds
    modelled: bool = False  # its irradiance is a model's, not an instrument's
    plain: bool = False  # its headings may be any of the field's usual ones
    daily: bool = False  # each row holds for its whole date at the site
    step_by_day: bool = False  # each UTC day may have a step of its own
    continuous: bool = False  # it has no gaps, so each row may stand for the half step on either side
    typical: bool = False  # it may be a typical year, with each month from another year
    is_result: bool = False  # of our own, which does not hold all the inputs that it was computed from
    trust: Trust = "unknown"  # of its inputs
    passes_over: Collection[str] = ()  # quantities that some of its columns only look like
    flagged_as: str = "flagged"
    warnings: Sequence[Note] = ()
    # What the provider is known to do both ways. `checks` settles it by the values.
    other_clock: OtherClock | None = None
    either_side: bool = False  # of Greenwich
    water_may_be_in_tenths: bool = False  # of a mm
    may_be_sums: bool = False  # its irradiance: Wh/m2 in place of W/m2
