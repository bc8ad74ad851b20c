"""``config/studies/outlook.yaml``."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeInt, PositiveInt, model_validator

from nkbr.config.base import Month, Name, Quarter, Quarters, Section

BASELINE, SAMPLE, RULE = "baseline", "full", "rule"
LEVEL = 0.9  # of every band
SLOW = 0.15  # points a quarter: the neutral rate's standard deviation in a check of its level
# Each spec measures the gap in its own way, and leaves out some of the model's observed variables.
UNOBSERVED = {BASELINE: [], "gdp_growth": ["cycle"], "hp_cycle": ["dy"]}


class Target(Section):
    """The inflation target from the year ``since`` on, and the month in which it was made known."""

    since: Annotated[int, Field(ge=1990, le=2200)]
    target: Annotated[float, Field(ge=0, le=50)]
    tolerance: Annotated[float, Field(gt=0, le=50)]
    announced: Month


class Design(Section):
    """The sample's first quarter, the forecast's length in quarters, and the dates that matter."""

    start: Quarter
    horizon: Annotated[int, Field(ge=8, le=40)]
    targets: Annotated[list[Target], Field(min_length=1)]
    crises: list[Quarters]
    turbulence: list[Quarters]

    @model_validator(mode="after")
    def _targeted(self) -> Self:
        year = int(self.start[:4])
        if not any(one.since <= year and int(one.announced[:4]) < year for one in self.targets):
            raise ValueError(f"'targets' must give one for {year}, announced before that year")
        return self


def _path(unit: str, low: float, high: float) -> AfterValidator:
    def check(path: object) -> object:
        if isinstance(path, dict):
            if not path or not all(low <= value <= high for value in path.values()):
                raise ValueError(f"give at least one quarter, in {unit} from {low:g} to {high:g}")
        elif path not in ("hold", None):
            raise ValueError("write 'hold', or quarters and their values, as in {2027Q1: 12.5}")
        return path

    return AfterValidator(check)


class Scenario(Section):
    """Quarterly means of Selic and the exchange rate; "hold" keeps the latest month's value."""

    selic: Annotated[dict[Quarter, float] | str | None, _path("% a year", 0.5, 100)] = None
    brl_usd: Annotated[dict[Quarter, float] | str | None, _path("R$ per US$", 0.5, 50)] = None
    announced: bool = False  # whether the public knows the paths from the start


class Sampler(Section):
    """The search for the mode has so many random ``starts``.

    Each chain has its own ``burn``, and they share the ``keep``. Chains that disagree are run
    again at twice the length, up to ``retries`` times.
    """

    starts: NonNegativeInt
    chains: dict[Literal["baseline", "others"], Annotated[int, Field(ge=2)]]
    burn: NonNegativeInt
    keep: PositiveInt
    retries: NonNegativeInt

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if self.keep < 10 * max(self.chains.values()):
            raise ValueError("'keep' must leave each chain at least 10 draws")
        return self


class Paths(Section):
    """States and forecasts are simulated ``each`` times at each of ``draws`` parameter vectors."""

    draws: PositiveInt
    each: PositiveInt


class Backtest(Section):
    """Origins are ``step`` quarters apart; the model is estimated anew at every ``refit``-th."""

    first: Quarter
    chosen_until: Quarter
    step: PositiveInt
    refit: PositiveInt
    paths: Paths


class Coverage(Section):
    """The check of the bands on simulated economies."""

    replications: NonNegativeInt
    paths: Paths


class Study(Section):
    """The outlook."""

    design: Design
    scenarios: dict[Name, Scenario | None]
    sampler: Sampler
    paths: Paths
    backtest: Backtest
    coverage: Coverage

    @model_validator(mode="after")
    def _rule_is_free(self) -> Self:
        if self.scenarios.get(RULE) != Scenario():
            raise ValueError(f"leave the scenario '{RULE}' empty, and give yours another name")
        return self
