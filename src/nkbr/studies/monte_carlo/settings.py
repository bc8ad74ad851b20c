"""``config/studies/monte_carlo.yaml``."""

from typing import Annotated, Self

from pydantic import Field, PositiveInt, model_validator

from nkbr.config.base import Name, Section


class Design(Section):
    """Samples of ``periods``, of which the last ``lengths`` are kept.

    A calibration lists its changes to the model file. Each likelihood is climbed from the
    file's first guess and from ``starts`` random points.
    """

    calibrations: dict[Name, dict[str, float]]
    periods: PositiveInt
    lengths: Annotated[list[Annotated[int, Field(ge=20)]], Field(min_length=1)]
    starts: PositiveInt

    @model_validator(mode="after")
    def _long_enough(self) -> Self:
        if max(self.lengths) > self.periods:
            raise ValueError("no length may exceed periods")
        return self


class Study(Section):
    """The Monte Carlo study."""

    design: Design
    replications: Annotated[int, Field(ge=5)]
