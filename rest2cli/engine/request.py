"""What every request has. Both doors hand their options to `Request.from_keywords`, and do no more."""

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
    """A field has the name of its keyword. Making a request checks all that can be checked with no file open."""

    constants: Mapping[str, float] = field(default_factory=dict)
    climatology: bool = False

    @classmethod
    def from_keywords(cls, **keywords: Any) -> Self:
        """None is an option that was not given. The inputs become ``constants``, and a plane's options ``plane``."""
        given = {name: value for name, value in keywords.items() if value is not None}
        constants = {name: given.pop(name) for name in list(given) if name in ATMOSPHERE}
        if plane := {each.name: given.pop(each.name) for each in fields(Plane) if each.name in given}:
            given["plane"] = Plane(**plane)
        return cls(constants=constants, **given)

    def __post_init__(self) -> None:
        refuse_rivals(self.constants)
        for name, value in self.constants.items():
            if np.ndim(value):
                raise InputError("expected one number. Put an array among the data, under that name", str(Option(name)))
            if not isfinite(value) or describe(name).excludes(value):
                raise InputError(describe(name).complaint(str(Option(name)), value))

    def refuse_displaced(self, option: str, named: Mapping[str, str]) -> None:
        if twice := sorted(displaced(self.constants) & named.keys()):
            raise InputError(
                f"{Option(option)} names {twice[0]}, which would be ignored: a constant says the same thing"
            )
