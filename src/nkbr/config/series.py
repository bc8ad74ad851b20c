"""``config/series.yaml``: every series, its unit, its plausible values and who serves it."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from nkbr.config.base import Section, read_yaml, reject_misnamed, validate
from nkbr.config.load import overlay
from nkbr.errors import ConfigError
from nkbr.paths import PIPELINE

SERIES_NAME = r"[a-z][a-z0-9_]{0,63}"
Frequency = Literal["daily", "monthly", "quarterly", "annual", "panel"]

# What each provider's codes look like, and an example.
CODES = {
    "sgs": (r"\d+", "433"),
    "focus": (r"(next_month|12_months)/[\w -]+", "12_months/IPCA"),
    "ibge": (r"t\d+/v\d+(/c\d+=\d+)*(/n\d+)?", "t8888/v12607/c544=129314"),
    "ipeadata": (r"\w+", "BM12_TJOVER12"),
    "fred": (r"\w+", "CPIAUCSL"),
    "b3": (r"PRE|DI1", "PRE"),
    "tesouro": (r"prefixado", "prefixado"),
}


class Source(Section):
    """One place where a series can be downloaded."""

    provider: Literal["sgs", "focus", "ibge", "ipeadata", "fred", "b3", "tesouro"]
    code: Annotated[str, BeforeValidator(str)]
    start: date | None = None
    daily: bool = False
    unit: str | None = None
    labels: list[str] = Field(default_factory=list)
    confirmed: bool = True
    stand_in: str | None = None  # what it really is, if it is not quite the series

    @model_validator(mode="after")
    def _well_formed(self) -> Self:
        pattern, example = CODES[self.provider]
        if not re.fullmatch(pattern, self.code):
            raise ValueError(f"'{self.code}' is no {self.provider} code; write one like {example}")
        return self

    def __str__(self) -> str:
        return f"{self.provider} {self.code}"


class Series(Section):
    """One entry of the catalogue. Its sources are tried in order."""

    description: str
    unit: str
    frequency: Frequency
    sources: list[Source] = Field(default_factory=list)
    range: tuple[float, float] | None = None
    median: tuple[float, float] | None = None
    ended: bool = False
    mean_of_days: bool = False
    note: str = ""

    @property
    def is_mean(self) -> bool:
        """Whether daily values may be averaged into it, which is wrong for a flow."""
        return self.mean_of_days or any(source.daily for source in self.sources)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if any(bounds and bounds[0] >= bounds[1] for bounds in (self.range, self.median)):
            raise ValueError("range and median are [lowest, highest]")
        for source in self.sources:
            daily = source.daily or self.frequency == "daily"
            needs_start = source.provider == "b3" or (source.provider == "sgs" and daily)
            if needs_start and not source.start:
                raise ValueError(f"{source} is asked for by dates, so give it 'start: YYYY-MM-DD'")
            if (source.provider in ("b3", "tesouro")) != (self.frequency == "panel"):
                raise ValueError("b3 and tesouro serve panels, and no other provider does")
        return self


def load_catalogue() -> dict[str, Series]:
    """The shipped catalogue, with the working folder's additions and changes.

    An entry set to ``null`` in the working folder's file is left out.
    """
    file = Path("config/series.yaml")
    reject_misnamed(file)
    entries = read_yaml(PIPELINE / file)
    if file.exists():
        entries = overlay(entries, read_yaml(file))
    for name, entry in entries.items():
        panel = isinstance(entry, dict) and entry.get("frequency") == "panel"
        if entry is not None and panel != (name in ("di1", "pre_curve")):
            raise ConfigError(f"{file}, series {name}: di1 and pre_curve are the only panels.")
        if not (isinstance(name, str) and re.fullmatch(SERIES_NAME, name)):
            raise ConfigError(f"{file}: rename '{name}' with lower-case letters, digits and _.")
    catalogue = {
        name: validate(Series, entry, f"{file}, series {name}")
        for name, entry in entries.items()
        if entry is not None
    }
    for name, entry in catalogue.items():
        for source in entry.sources if entry.frequency == "panel" else []:
            if (source.code == "DI1") != (name == "di1"):
                raise ConfigError(f"{file}, series {name}: {source} serves the other panel.")
    return catalogue
