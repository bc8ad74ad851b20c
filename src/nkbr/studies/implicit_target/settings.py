"""``config/studies/implicit_target.yaml``."""

from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from nkbr.config.base import Month, Months, Name, Sample, Section

Output = Literal["ibc_br", "industrial_production"]


class Spec(Section):
    """One estimation. ``fixed`` sets values of the model file, and stops their being estimated."""

    order: Literal[1, 2] = 1
    output: Output = "ibc_br"
    samples: list[Sample] = ["paper", "full"]
    monthly: bool = False  # observe monthly inflation and an HP gap, not 12-month changes
    fixed: dict[str, float] = {}


class Design(Section):
    """The specs and their dates. ``announced`` gives a target and its tolerance from a year on."""

    paper: dict[Output, Months]
    full_from: Month
    announced: Annotated[dict[int, tuple[float, float]], Field(min_length=1)]
    specs: dict[Name, Spec]

    @model_validator(mode="after")
    def _usable(self) -> Self:
        starts = [span.start for span in self.paper.values()]
        if len(starts) < 2:
            raise ValueError("give the paper's sample for both outputs")
        if min(self.announced) > (year := int(min(*starts, self.full_from)[:4])):
            raise ValueError(f"'announced' must start by {year}, as the samples do")
        return self


class Filter(Section):
    """The particle filter of the second-order specs."""

    proposal: Literal["generic", "optimal", "smoothing"]
    particles: PositiveInt


class Search(Section):
    """The search for the mode, and ``points`` a round to tilt the screen.

    It climbs from the priors' means, from those with each set of ``guesses``, and from ``starts``
    random points.
    """

    starts: NonNegativeInt
    guesses: list[dict[str, float]] = []
    points: Annotated[int, Field(ge=20)]


class Draws(Section):
    """Of one estimation, over all its chains. A draw is ``steps`` steps of the random walk."""

    burn: NonNegativeInt
    keep: PositiveInt
    steps: PositiveInt = 1


class Sampler(Section):
    """``paths`` is how many of an estimation's draws the target is smoothed at."""

    chains: PositiveInt
    first_order: Draws
    second_order: Draws
    paths: PositiveInt

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if min(self.first_order.keep, self.second_order.keep) < 10 * self.chains:
            raise ValueError("'keep' must leave each chain at least 10 draws")
        return self


class Study(Section):
    """The implicit-target study. ``target_sd`` is the doubt about the target before a sample."""

    design: Design
    target_sd: PositiveFloat
    filter: Filter
    search: Search
    sampler: Sampler
