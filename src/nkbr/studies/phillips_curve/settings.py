"""``config/studies/phillips_curve.yaml``."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from nkbr.config.base import (
    Month,
    Months,
    Name,
    Section,
    reject_unknown,
)

Lags = dict[Literal["pi", "mc", "h", "pc", "wi"], Annotated[int, Field(ge=1, le=12)]]


class Family(Section):
    """One equation, tested with each of ``sets``. ``pc`` is ``prices``' change over ``months``."""

    expectations: Literal["rational", "survey"]
    trend: Literal["mean", "linear", "hp"] = "mean"
    prices: Literal["ic_br", "commodities_usd", "oil"] = "ic_br"
    months: PositiveInt = 1
    sets: list[str]


class Design(Section):
    """The dates, the instrument sets as numbers of lags, and the specs ``FAMILY_SET``."""

    paper: Months
    full_from: Month
    hac_lags: NonNegativeInt
    instruments: dict[Name, Annotated[Lags, Field(min_length=1)]]
    families: dict[Name, Family]

    @model_validator(mode="after")
    def _usable(self) -> Self:
        for family in self.families.values():
            reject_unknown(family.sets, self.instruments)
        return self


class Size(Section):
    """The simulation of the chi-square test's size, for every set of these families."""

    families: list[str]
    replications: Annotated[int, Field(ge=20)]


class Corrected(Section):
    """The simulation of the cutoffs and of their size, with ``replications`` at each point."""

    replications: Annotated[int, Field(ge=2, le=1000)] = 50


class Study(Section):
    """The Phillips-curve study."""

    design: Design
    size: Size
    corrected: Corrected = Corrected()

    @model_validator(mode="after")
    def _known_families(self) -> Self:
        reject_unknown(self.size.families, self.design.families)
        return self
