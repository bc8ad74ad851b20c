"""Building blocks of the schemas, and the reading of YAML into them."""

import difflib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

import yaml
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    StringConstraints,
    ValidationError,
    model_validator,
)

from nkbr.config.encoding import decode
from nkbr.errors import ConfigError

Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]
Period = Annotated[str, StringConstraints(pattern=r"^\d{4}(Q[1-4]|-(0[1-9]|1[0-2]))$")]
Quarter = Annotated[str, StringConstraints(pattern=r"^\d{4}Q[1-4]$")]
Month = Annotated[str, StringConstraints(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")]
Sample = Literal["paper", "full"]
VINTAGE_NAME = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$"


class Section(BaseModel):
    """A block of settings in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _suggest_keys(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        if isinstance(given, Mapping):
            reject_unknown(given, known)
        return given


class Span(Section):
    """A sample, in quarters (1999Q3) or months (2002-03)."""

    start: Period
    end: Period

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if ("Q" in self.start) != ("Q" in self.end) or self.start >= self.end:
            raise ValueError("start must come before end, and both be quarters or both months")
        return self


def _dated_in(unit: str, example: str) -> AfterValidator:
    def check(span: Span) -> Span:
        if ("Q" in span.start) != ("Q" in example):
            raise ValueError(f"write this sample in {unit}, such as {example}")
        return span

    return AfterValidator(check)


Quarters = Annotated[Span, _dated_in("quarters", "1999Q3")]
Months = Annotated[Span, _dated_in("months", "2002-03")]
S = TypeVar("S", bound=BaseModel)


def reject_unknown(given: Iterable[Any], known: Collection[str]) -> None:
    """Raise ValueError for the first name that is not known, with the nearest one that is."""
    for key in given:
        if key not in known:
            near = difflib.get_close_matches(str(key), known, n=1)
            cure = f"did you mean '{near[0]}'?" if near else f"use one of {', '.join(known)}"
            raise ValueError(f"unknown key '{key}': {cure}")


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """Refuses a repeated key, of which PyYAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        lines: dict[str, int] = {}
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                line = key.start_mark.line + 1
                if key.value in lines:
                    raise yaml.YAMLError(
                        f"The key '{key.value}' is repeated, on lines {lines[key.value]} and "
                        f"{line}. Merge the two."
                    )
                lines[key.value] = line
        return super().construct_mapping(node, deep)


def reject_misnamed(path: Path) -> None:
    """Raise if a file beside ``path`` is surely meant as it, but would never be read."""
    for other in sorted(path.parent.iterdir()) if path.parent.is_dir() else []:
        stem, _, suffix = other.name.lower().partition(".")
        meant = stem == path.stem and suffix in ("yaml", "yml", "yaml.txt", "yml.txt")
        if meant and other != path and not (path.exists() and other.samefile(path)):
            raise ConfigError(f"{other} would not be read. Move its settings to {path}.")


def read_yaml(path: Path) -> dict[str, Any]:
    """A YAML file that holds a mapping, in UTF-8 or as Windows programs save text."""
    try:
        content = yaml.load(decode(path.read_bytes()), _Loader)
    except (OSError, ValueError, yaml.YAMLError) as error:
        reason = str(error).replace("<unicode string>", path.name)
        raise ConfigError(f"{path} cannot be read as YAML; correct it. {reason}") from None
    if not isinstance(content, dict | None):
        raise ConfigError(f"{path} must hold 'key: value' lines.")
    return content or {}


def validate(schema: type[S], content: Any, where: str) -> S:
    """Check settings against a schema; ``where`` names their origin in the error."""
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        problems = [
            f"{'.'.join(map(str, e['loc'])) or 'top level'}: "
            + e["msg"].removeprefix("Value error, ")
            for e in error.errors()
        ]
        raise ConfigError(f"{where}: " + "; ".join(problems)) from None
