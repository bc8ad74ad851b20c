"""The settings of a quarterly economy."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from nkbr.config.base import (
    Name,
    Quarter,
    Quarters,
    Sample,
    Section,
    reject_unknown,
)


class Spec(Section):
    """One way to estimate a model. ``guesses`` and ``bounds`` amend its ``estimated_params``."""

    model: Name
    likelihood: Literal["reduced_form", "kalman", "realised"] = "reduced_form"
    samples: list[Sample] = ["paper", "full"]
    output: Name = "gdp_industry"
    trend: Literal["hp", "hp_one_sided", "hamilton", "linear", "quadratic"] = "hp"
    units: Literal["annual", "thesis"] = "annual"
    exclude: list[Quarter] = []
    fixed: dict[str, float] = {}
    guesses: dict[str, float] = {}
    bounds: dict[str, tuple[float, float]] = {}


class Design(Section):
    """The specs and their dates. ``fill`` gives the longest gap to interpolate in a level."""

    paper: Quarters
    full_from: Quarter
    fill: dict[Literal["us_cpi", "brl_usd"], NonNegativeInt] = {}
    specs: dict[Name, Spec]

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if any(spec.exclude and spec.likelihood == "kalman" for spec in self.specs.values()):
            raise ValueError("'exclude' needs the likelihood reduced_form or realised")
        return self


class Search(Section):
    """``seeds`` independent global searches, of ``starts`` random starts each."""

    seeds: PositiveInt
    starts: PositiveInt


class Bootstrap(Section):
    """Each draw climbs from the estimate, the first guess and ``starts`` random points."""

    specs: list[str]
    replications: Annotated[int, Field(ge=10)]
    starts: NonNegativeInt


class FimlStudy(Section):
    """A study of one model by maximum likelihood and the bootstrap."""

    design: Design
    search: Search
    bootstrap: Bootstrap

    @model_validator(mode="after")
    def _known_specs(self) -> Self:
        reject_unknown(self.bootstrap.specs, self.design.specs)
        return self
