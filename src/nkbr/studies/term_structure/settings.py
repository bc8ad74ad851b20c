"""``config/studies/term_structure.yaml``."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from nkbr.config.base import (
    Name,
    Quarter,
    Quarters,
    Sample,
    Section,
    Span,
    reject_unknown,
)


class Spec(Section):
    """One way to estimate the model.

    ``ten_year`` adds the 10-year spread to GMM's instruments. ``persistent`` gives a Bayesian fit
    the model with persistent shocks.
    """

    method: Literal["gmm", "fiml", "bayes"]
    output: Literal["industrial_production", "gdp"]
    ten_year: bool = False
    persistent: bool = False
    samples: list[Sample] = Field(default=["paper", "full"])

    @model_validator(mode="after")
    def _suits_the_method(self) -> Self:
        if self.ten_year and self.method != "gmm":
            raise ValueError("'ten_year' needs the method gmm")
        if self.persistent and self.method != "bayes":
            raise ValueError("'persistent' needs the method bayes")
        return self

    @property
    def model(self) -> str:
        """The model file's name."""
        if self.method != "bayes":
            return "term_structure"
        return "term_persistent" if self.persistent else "term_premium"


class Design(Section):
    """The specs and their dates. Bayesian fits leave out output during the ``pandemic``."""

    paper: Quarters
    full_from: Quarter
    pandemic: Quarters | None = Span(start="2020Q1", end="2020Q4")
    specs: Annotated[dict[Name, Spec], Field(min_length=1)]


class Sampler(Section):
    """A search from ``starts`` points, then ``runs`` that keep ``particles x rounds`` draws."""

    starts: PositiveInt = 32
    runs: Annotated[int, Field(ge=2)] = 4
    particles: Annotated[int, Field(ge=16)] = 128
    rounds: PositiveInt = 3


class Coverage(Section):
    """Fresh samples for each Bayesian fit on ``samples``, each estimated from ``draws`` draws."""

    samples: list[Sample] = Field(default=["full"])
    replications: Annotated[int, Field(ge=2)] = 40
    draws: Annotated[int, Field(ge=10)] = 120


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
    sampler: Sampler = Sampler()
    coverage: Coverage = Coverage()

    @model_validator(mode="after")
    def _known_specs(self) -> Self:
        gmm = [name for name, spec in self.design.specs.items() if spec.method == "gmm"]
        reject_unknown(self.bootstrap.specs, gmm)
        return self
