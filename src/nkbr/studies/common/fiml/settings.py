"""The settings of a quarterly economy."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveInt, field_validator, model_validator

from nkbr.config.base import (
    Name,
    Quarter,
    Quarters,
    Sample,
    Section,
    reject_unknown,
)


class Scaling(Section):
    """In ``quarters``, each shock in ``factors`` has its size times the parameter named there."""

    quarters: list[Quarter]
    factors: dict[Name, Name]


class Spec(Section):
    """One way to estimate a model.

    ``guesses``, ``bounds`` and ``free`` (a guess and two bounds) amend its ``estimated_params``.
    ``restarts`` are further first guesses. ``start`` and ``end`` cut the sample after the trend
    is removed. ``profiled`` and ``seeds`` are by default all coefficients and the study's seeds.
    """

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
    free: dict[Name, tuple[float, float, float]] = {}
    restarts: list[dict[str, float]] = []
    start: Quarter | None = None
    end: Quarter | None = None
    scaled: Scaling | None = None
    profiled: list[Name] | None = None
    seeds: PositiveInt | None = None


class Design(Section):
    """The specs and their dates. ``fill`` gives the longest gap to interpolate in a level.

    A spec with ``like: OTHER`` takes from that earlier spec every setting that it does not give.
    """

    paper: Quarters
    full_from: Quarter
    fill: dict[Literal["us_cpi", "brl_usd"], NonNegativeInt] = {}
    specs: dict[Name, Spec]

    @field_validator("specs", mode="before")
    @classmethod
    def _inherit(cls, specs: Any) -> Any:
        if not isinstance(specs, dict):
            return specs
        done: dict[str, Any] = {}
        for name, spec in specs.items():
            done[name] = spec
            if isinstance(spec, dict) and "like" in spec:
                earlier = [key for key in done if key != name and isinstance(done[key], dict)]
                if spec["like"] not in earlier:
                    raise ValueError(f"{name}: 'like' must name a spec above it")
                done[name] = done[spec["like"]] | {k: v for k, v in spec.items() if k != "like"}
        return done

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if any(spec.exclude and spec.likelihood == "kalman" for spec in self.specs.values()):
            raise ValueError("'exclude' needs the likelihood reduced_form or realised")
        if any(spec.scaled and spec.likelihood != "kalman" for spec in self.specs.values()):
            raise ValueError("'scaled' needs the likelihood kalman")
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


class Inverted(Section):
    """A spec's sets: ``draws`` samples give each one's cutoffs, and ``checks`` its coverage.

    ``local`` is for a rugged likelihood; see `nkbr.estimate.inference.inversion.trace`.
    """

    quantities: list[Name]
    draws: Annotated[int, Field(ge=10)]
    checks: Annotated[int, Field(ge=10)]
    local: bool = False

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if self.checks > self.draws:
            raise ValueError("each check starts from a draw: raise 'draws' or lower 'checks'")
        return self


class Sets(Section):
    """Confidence sets by test inversion. ``grids`` holds the values tested, by quantity."""

    specs: dict[Name, Inverted] = {}
    grids: dict[Name, Annotated[list[float], Field(min_length=2)]] = {}

    @model_validator(mode="after")
    def _gridded(self) -> Self:
        for name in {name for spec in self.specs.values() for name in spec.quantities}:
            if name not in self.grids:
                raise ValueError(f"add the values of '{name}' to test to 'grids'")
        return self


class FimlStudy(Section):
    """A study of one model by maximum likelihood and the bootstrap."""

    design: Design
    search: Search
    bootstrap: Bootstrap
    sets: Sets = Sets()

    @model_validator(mode="after")
    def _known_specs(self) -> Self:
        reject_unknown([*self.bootstrap.specs, *self.sets.specs], self.design.specs)
        return self
