"""The sample that a model file's estimation command asks for."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nkbr.data.builtin import open_named
from nkbr.data.locate import MANIFEST
from nkbr.errors import DataError, EstimationError
from nkbr.model.model import Model
from nkbr.own.data import observations

SHORTEST = 10  # observations of each variable
DYNARE_SUFFIXES = (".m", ".mat", ".xls", ".xlsx", ".csv")


def option(model: Model, name: str, default: int, allowed: range) -> int:
    """A whole number among the options of the file's estimation command."""
    if not (given := model.description.options.get(name)):
        return default
    if not isinstance(given.value, int) or given.value not in allowed:
        raise given.place.error(
            f"{name}={given.text} cannot be used. Give one whole number from {allowed[0]} to"
            f" {allowed[-1]}."
        )
    return int(given.value)


def _datafile(model: Model) -> Path:
    if not (given := model.description.options.get("datafile")):
        raise DataError(
            f"{model.file} names no data. Give a data file or a vintage after the model, or add"
            " datafile to its estimation command."
        )
    named = Path(model.file).parent / given.text.replace("\\", "/")
    suffixes = [""] if named.suffix and named.is_file() else DYNARE_SUFFIXES
    found = [file for suffix in suffixes if (file := Path(f"{named}{suffix}")).is_file()]
    if not found:
        raise given.place.error(
            f"the data file {named} is missing. Correct datafile, or give DATA."
        )
    if len(found) > 1:
        raise given.place.error(
            f"datafile could be {' or '.join(file.name for file in found)}. Add the extension."
        )
    return found[0]


def _located(data: str | Path) -> Path:
    if Path(data).is_file() or (Path(data) / MANIFEST).is_file():
        return Path(data)
    if Path(data).exists() or Path(data).suffix in (*DYNARE_SUFFIXES, ".txt") or "/" in str(data):
        raise DataError(f"{data} is not a file. Give a data file, or a vintage's name.")
    return open_named(str(data)).folder


def _cells(model: Model, source: Path | pd.DataFrame, notes: list[str]) -> dict[str, Any]:
    """The file's choice of a sheet and a range, which only a workbook can follow."""
    options = model.description.options
    given = {key: options[f"xls_{key}"] for key in ("sheet", "range") if f"xls_{key}" in options}
    if isinstance(source, Path) and source.suffix.lower().startswith(".xls"):
        return {key: one.text for key, one in given.items()}
    notes += [f"xls_{key} was not used, since the data is not a workbook." for key in given]
    return {}


def _logs(model: Model, data: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    description = model.description
    if not description.option("loglinear") or description.option("logdata"):
        return data
    for name in data.columns[(data <= 0).any()]:
        raise description.options["loglinear"].place.error(
            f"loglinear takes the data's logarithm, but {name} is not positive at"
            f" {data.index[data[name] <= 0][0]}. Add logdata if it is in logs already."
        )
    notes.append("Under loglinear, the data and all results are in natural logarithms.")
    return data.apply(np.log)


def read_sample(
    model: Model, source: Any, reading: dict[str, Any], notes: list[str]
) -> pd.DataFrame:
    """The observations after ``first_obs``, ``nobs`` and ``loglinear``.

    ``reading`` holds arguments of `observations`, and ``notes`` gains what was assumed.
    """
    if not (observed := model.description.observed):
        raise EstimationError(f"{model.file} names no observed variable. Add 'varobs ...;'.")
    if not isinstance(source, str | Path | pd.DataFrame | None):
        raise DataError("Give the data as a DataFrame, a file's path or a vintage's name.")
    if not isinstance(source, pd.DataFrame):
        source = _datafile(model) if source is None else _located(source)
    if model.description.heteroskedastic and reading.get("sample"):
        raise model.description.heteroskedastic[0].place.error(
            "these periods count the data's rows, which --sample would shift. Use first_obs and"
            " nobs instead."
        )
    reading = _cells(model, source, notes) | reading
    data = observations(source, observed, say=notes.append, **reading)
    if len(data) >= SHORTEST:
        data = data.iloc[option(model, "first_obs", 1, range(1, len(data) + 1)) - 1 :]
        data = data.iloc[: option(model, "nobs", len(data), range(1, len(data) + 1))]
    if (counts := data.count()).min() < SHORTEST:
        raise EstimationError(
            f"The observed variable {counts.idxmin()} has {counts.min()} values, and needs"
            f" {SHORTEST} or more. Give a longer sample."
        )
    for name in data.columns[data.max() == data.min()]:
        raise EstimationError(f"{name} is constant in this sample. Give a longer sample.")
    if missing := int(data.isna().sum().sum()):
        notes.append(f"{missing} values are missing; the filter skips them.")
    return _logs(model, data, notes)
