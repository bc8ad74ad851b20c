"""``config/studies/closed_economy.yaml``."""

from typing import Annotated

from pydantic import Field, PositiveInt

from nkbr.config.base import Section
from nkbr.studies.common.fiml.settings import FimlStudy


class RealTime(Section):
    """Re-estimation on every ``step``-th past GDP release that leaves ``quarters`` or more."""

    quarters: Annotated[int, Field(ge=20)]
    step: PositiveInt
    starts: PositiveInt


class Study(FimlStudy):
    """The closed-economy study."""

    real_time: RealTime
