"""``config/studies/term_structure.yaml``."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from nkbr.config.base import (
    Name,
    Quarter,
    Quarters,
    Sample,
    Section,
    reject_unknown,
)


class Spec(Section):
    """One way to estimate the model. ``ten_year`` adds the 10-year spread to GMM's instruments."""

    method: Literal["gmm", "fiml"]
    output: Literal["industrial_production", "gdp"]
    ten_year: bool = False
    samples: list[Sample] = Field(default=["paper", "full"])

    @model_validator(mode="after")
    def _has_instruments(self) -> Self:
        if self.ten_year and self.method != "gmm":
            raise ValueError("'ten_year' needs the method gmm")
        return self


class Design(Section):
    """The specs and their dates. The chapter's figures show the first spec that ran."""

    paper: Quarters
    full_from: Quarter
    specs: Annotated[dict[Name, Spec], Field(min_length=1)]


class Bootstrap(Section):
    """Each step of each draw climbs from the estimate, and searches with ``islands`` more."""

    specs: list[str]
    replications: PositiveInt
    islands: PositiveInt


class Study(Section):
    """The term-structure study. ``islands`` counts the populations of each global search."""

    design: Design
    islands: PositiveInt
    bootstrap: Bootstrap

    @model_validator(mode="after")
    def _known_specs(self) -> Self:
        gmm = [name for name, spec in self.design.specs.items() if spec.method == "gmm"]
        reject_unknown(self.bootstrap.specs, gmm)
        return self
