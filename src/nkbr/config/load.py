"""Merge the shipped settings, the working folder's and the command line's, and validate them."""

import importlib
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, NonNegativeInt, PositiveInt, StringConstraints

from nkbr.config.base import (
    VINTAGE_NAME,
    Section,
    read_yaml,
    reject_misnamed,
    reject_unknown,
    validate,
)
from nkbr.config.download import Policy
from nkbr.errors import ConfigError
from nkbr.paths import PIPELINE

EFFORTS = {"smoke", "default", "paper"}


class Settings(Section):
    """``config/config.yaml``."""

    # YAML reads a name such as 2026-12-20 as a date.
    vintage: Annotated[str, StringConstraints(pattern=VINTAGE_NAME), BeforeValidator(str)]
    effort: Literal["smoke", "default", "paper"]
    seed: NonNegativeInt
    studies: list[str]
    chunk_size: PositiveInt
    x13_binary: str | None
    download: Policy = Policy()


def overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """``base`` with ``changes`` applied, key by key at every depth."""
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = overlay(base[key], value) if nested else value
    return merged


def _read(relative: str) -> dict[str, Any]:
    reject_misnamed(Path(relative))
    shipped = read_yaml(PIPELINE / relative)
    return overlay(shipped, read_yaml(Path(relative))) if Path(relative).exists() else shipped


def _name_strays(known: list[str]) -> None:
    """Settings files that no study reads. One that is a user's spare copy must stay harmless."""
    reject_misnamed(Path("config/series.yaml"))
    for file in sorted(Path("config/studies").glob("[!.]*.y*ml")):
        if file.stem.lower() not in known:
            problem = f"{file} is not read: name it STUDY.yaml, for one of {', '.join(known)}."
            if file.suffix == ".yml":
                raise ConfigError(problem)
            print(f"Warning: {problem}", file=sys.stderr)


def _at_effort(value: Any, effort: str) -> Any:
    if not isinstance(value, Mapping):
        return value
    if set(value) == EFFORTS:
        return value[effort]
    return {key: _at_effort(inner, effort) for key, inner in value.items()}


def load_config(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The validated settings as plain data, with one more key per study.

    In a study's file, ``{smoke: a, default: b, paper: c}`` stands for the value at the chosen
    effort. The schema of study NAME is ``nkbr.studies.NAME.settings.Study``.
    """
    known = sorted(path.stem for path in (PIPELINE / "config" / "studies").glob("*.yaml"))
    _name_strays(known)
    given = overlay(_read("config/config.yaml"), overrides)
    where = "config/config.yaml or --config"
    try:
        reject_unknown(given, [*Settings.model_fields, *known])
        settings = validate(Settings, {k: v for k, v in given.items() if k not in known}, where)
        reject_unknown(settings.studies, known)
    except ValueError as error:
        raise ConfigError(f"{where}: {error}") from None
    config = settings.model_dump()
    for study in known:
        file = f"config/studies/{study}.yaml"
        content = overlay({study: _read(file)}, {study: given.get(study, {})})[study]
        schema = importlib.import_module(f"nkbr.studies.{study}.settings").Study
        checked = validate(schema, _at_effort(content, settings.effort), f"{file} or --config")
        config[study] = checked.model_dump()
    return config
