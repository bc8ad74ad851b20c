"""``config/studies/implicit_target.yaml``."""

from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from nkbr.config.base import Month, Months, Name, Sample, Section, Span

Output = Literal["ibc_br", "industrial_production"]
SOUND = "kalman_anchored"  # the spec that conclusions come from


class Spec(Section):
    """One estimation. ``fixed`` sets values of the model file, and stops their being estimated.

    ``priors`` gives a value a prior of its own, as a shape, a mean and a standard deviation.
    """

    model: Literal["paper", "anchored"] = "paper"
    order: Literal[1, 2] = 1
    output: Output = "ibc_br"
    samples: list[Sample] = ["paper", "full"]
    monthly: bool = False  # observe monthly inflation and an HP gap, not 12-month changes
    fixed: dict[str, float] = {}
    priors: dict[str, tuple[str, float, PositiveFloat]] = {}

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.model == "anchored" and (self.order == 2 or not self.monthly):
            raise ValueError("the anchored model is linear and monthly: set order 1, monthly true")
        for name in self.fixed.keys() & self.priors.keys():
            raise ValueError(f"'{name}' is in both 'fixed' and 'priors': keep one")
        return self


class Design(Section):
    """The specs and their dates. ``announced`` gives a target and its tolerance from a year on.

    The anchored model's full sample starts no earlier than ``anchored_from``, and in the
    ``pandemic`` its shocks to output have a size of their own.
    """

    paper: dict[Output, Months]
    full_from: Month
    anchored_from: Month = "2004-01"
    pandemic: Months = Span(start="2020-03", end="2020-12")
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

    It climbs from the priors' means, from ``starts`` random points and, in the paper's model, from
    those means with each set of ``guesses``.
    """

    starts: NonNegativeInt
    guesses: list[dict[str, float]] = []
    points: Annotated[int, Field(ge=20)]


class Draws(Section):
    """Of one estimation, over all its chains or runs. Each draw takes ``steps`` moves."""

    burn: NonNegativeInt
    keep: PositiveInt
    steps: PositiveInt = 1


class Sampler(Section):
    """``chains`` also counts the first order's tempered runs, each of ``particles``.

    At second order the draws of a Hamiltonian chain are ``weighted`` by the particle filter, or
    else it accepts or rejects those of a random walk. ``paths`` is how many of an estimation's
    draws the target is smoothed at.
    """

    chains: PositiveInt
    particles: Annotated[int, Field(ge=8)] = 40
    first_order: Draws
    second_order: Draws
    weighted: bool = True
    paths: PositiveInt

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if min(self.first_order.keep, self.second_order.keep) < 10 * self.chains:
            raise ValueError("'keep' must leave each chain at least 10 draws")
        return self


class Study(Section):
    """The implicit-target study. ``target_sd`` is the doubt about the target before a sample.

    ``coverage`` is how many fresh samples test the intervals of `SOUND`.
    """

    design: Design
    target_sd: PositiveFloat
    filter: Filter
    search: Search
    sampler: Sampler
    coverage: NonNegativeInt = 0
