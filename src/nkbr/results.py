"""What passes between jobs: named data frames, stored as a folder of parquet files."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nkbr.errors import ConfigError

Bundle = dict[str, pd.DataFrame]

KEYS = ["spec", "sample", "quantity"]
ESTIMATE_COLUMNS = [*KEYS, "value", "std_error", "lower", "upper", "interval", "flag"]


def save(bundle: Mapping[str, pd.DataFrame], folder: str | Path) -> None:
    """Write one parquet file per frame."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, frame in bundle.items():
        frame.to_parquet(Path(folder) / f"{name}.parquet")


def load(*folders: str | Path) -> Bundle:
    """Read one bundle, or several merged in the order given."""
    return merge(
        {file.stem: pd.read_parquet(file) for file in sorted(Path(folder).glob("*.parquet"))}
        for folder in folders
    )


def merge(bundles: Iterable[Mapping[str, pd.DataFrame]]) -> Bundle:
    """Stack the frames that share a name. A named index, such as ``date``, is kept."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for bundle in bundles:
        for name, frame in bundle.items():
            parts.setdefault(name, []).append(frame)
    return {
        name: pd.concat(frames, ignore_index=frames[0].index.names == [None])
        for name, frames in parts.items()
    }


def estimates(
    spec: str, sample: str, rows: Iterable[Mapping[str, Any]] | Mapping[str, float]
) -> pd.DataFrame:
    """Rows of ``estimates.csv``, from row mappings or from ``{quantity: value}``.

    ``interval`` names the method behind ``lower`` and ``upper``; ``flag`` says what a reader
    must know about the number, such as "on its lower bound".
    """
    if isinstance(rows, Mapping):
        rows = [{"quantity": name, "value": value} for name, value in rows.items()]
    numbers = dict.fromkeys(["value", "std_error", "lower", "upper"], np.nan)
    blank = {"spec": spec, "sample": sample, **numbers, "interval": "", "flag": ""}
    frame = pd.DataFrame([{**blank, **row} for row in rows], columns=ESTIMATE_COLUMNS)
    return frame.astype(dict.fromkeys(numbers, float))


def notice(kind: str, text: str, spec: str = "", sample: str = "") -> Bundle:
    """Something that the terminal and the report must say, as a bundle to merge.

    ``kind`` is "not run", "stand-in", "fill" or "warning". An empty spec or sample means all.
    """
    row = {"kind": kind, "spec": spec, "sample": sample, "text": text}
    return {"notices": pd.DataFrame([row])}


def select(frame: pd.DataFrame, **values: Any) -> pd.DataFrame:
    """The rows where each named column has the given value, without those columns."""
    keep = np.ones(len(frame), dtype=bool)
    for column, value in values.items():
        keep &= (frame[column] == value).to_numpy()
    return frame[keep].drop(columns=list(values))


def tagged(frames: Mapping[str, pd.DataFrame], spec: str, sample: str) -> Bundle:
    """The frames with a spec and a sample as columns."""
    return {name: frame.assign(spec=spec, sample=sample) for name, frame in frames.items()}


def read_published(path: str | Path) -> pd.DataFrame:
    """A paper's numbers, with the ``decimals`` to which each was printed."""
    numbers = ["value", "std_error", "lower", "upper"]
    try:
        frame = pd.read_csv(path, dtype=str)[[*KEYS, *numbers, "table"]]
        decimals = frame["value"].str.partition(".")[2].str.len() if len(frame) else 0
        return frame.assign(decimals=decimals).astype(dict.fromkeys(numbers, float))
    except (ValueError, KeyError) as error:
        raise ConfigError(
            f"{path} cannot be read ({error}). It needs the columns {', '.join(KEYS + numbers)}"
            " and table, with plain numbers."
        ) from None
