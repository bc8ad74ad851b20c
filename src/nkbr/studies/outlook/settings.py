"""``config/studies/outlook.yaml``."""

import math
import re
from typing import Annotated, Literal, Self, cast

from pydantic import BeforeValidator, Field, NonNegativeInt, PositiveInt, model_validator

from nkbr.config.base import Month, Name, Quarter, Quarters, Section
from nkbr.studies.outlook.names import RULE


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


def _number(value: object) -> float:
    """The command line gives numbers as text."""
    try:
        return float(str(value))
    except ValueError:
        return math.nan


def _path(unit: str, low: float, high: float) -> BeforeValidator:
    def check(path: object) -> object:
        if path in ("hold", None):
            return path
        quarters = list(map(str, path)) if isinstance(path, dict) else []
        if not quarters or not all(re.fullmatch(r"[12]\d{3}Q[1-4]", one) for one in quarters):
            raise ValueError("write 'hold', or quarters and their values, as in {2027Q1: 12.5}")
        for quarter, value in cast(dict[str, object], path).items():
            if not low <= _number(value) <= high:
                raise ValueError(f"give {quarter} a number from {low:g} to {high:g}, in {unit}")
        return path

    return BeforeValidator(check)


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


class Forecast(Paths):
    """The baseline's central values and responses rest on ``central`` parameter vectors."""

    central: Annotated[int, Field(ge=2)]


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
    paths: Forecast
    backtest: Backtest
    coverage: Coverage

    @model_validator(mode="after")
    def _rule_is_free(self) -> Self:
        if self.scenarios.get(RULE) != Scenario():
            raise ValueError(f"leave the scenario '{RULE}' empty, and give yours another name")
        return self
