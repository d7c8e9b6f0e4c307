"""The base class of requests.

The command line and the Python functions both pass their options to `Request.from_keywords`, so both get the same
checks.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from math import isfinite
from typing import Any, Self

import numpy as np

from rest2cli.core.errors import InputError
from rest2cli.core.notes import Option
from rest2cli.core.quantities import ATMOSPHERE, describe
from rest2cli.engine.cases import refuse_rivals
from rest2cli.engine.inputs.sources import displaced
from rest2cli.engine.planes import Plane


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of one job.

    Creating a request checks everything that can be checked without opening a file.

    Each field has the name of its Python keyword.
    """

    constants: Mapping[str, float] = field(default_factory=dict)
    climatology: bool = False

    @classmethod
    def from_keywords(cls, **keywords: Any) -> Self:
        """Create a request from keywords, in which None means that an option was not given.

        The model's inputs are collected in ``constants``, and the options of a plane in ``plane``.
        """
        given = {name: value for name, value in keywords.items() if value is not None}
        constants = {name: given.pop(name) for name in list(given) if name in ATMOSPHERE}
        if plane := {each.name: given.pop(each.name) for each in fields(Plane) if each.name in given}:
            given["plane"] = Plane(**plane)
        return cls(constants=constants, **given)

    def __post_init__(self) -> None:
        refuse_rivals(self.constants)
        for name, value in self.constants.items():
            if np.ndim(value):
                raise InputError(
                    "expected one number. To give a value for each row, add a column of that name to the data",
                    str(Option(name)),
                )
            if not isfinite(value) or describe(name).excludes(value):
                raise InputError(describe(name).complaint(str(Option(name)), value))

    def refuse_displaced(self, option: str, named: Mapping[str, str]) -> None:
        """Raise an error if the user named a column or variable that a constant would override."""
        if twice := sorted(displaced(self.constants) & named.keys()):
            raise InputError(
                f"{Option(option)} names {twice[0]}, which would be ignored because another option gives that input "
                "as a constant"
            )
