"""One spec of a study on one sample: the unit that is prepared, estimated and reported."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

import pandas as pd

from nkbr.model.model import Model, load_model
from nkbr.results import Bundle, select, tagged

S = TypeVar("S")


@dataclass(frozen=True)
class Case(Generic[S]):
    """A spec's settings, model and data. A study adds its estimator in a subclass."""

    name: str
    sample: str
    spec: S
    model: Model
    data: pd.DataFrame

    @classmethod
    def each(
        cls,
        prepared: Bundle,
        specs: Mapping[str, Any],
        files: str | Path | Mapping[str, str],
        **more: Any,
    ) -> Iterator[Self]:
        """Every spec and sample with rows in the frame ``data``, in the order of their preparation.

        ``files`` is the model file, or one for each value of the specs' ``model``. ``more`` fills
        a subclass's own fields.
        """
        models: dict[str, Model] = {}
        for name, spec in specs.items() if "data" in prepared else ():
            file = files[spec.model] if isinstance(files, Mapping) else str(files)
            for sample, rows in select(prepared["data"], spec=name).groupby("sample", sort=False):
                if sample in getattr(spec, "samples", [sample]):
                    models[file] = models.get(file) or load_model(file)
                    yield cls(name, sample, spec, models[file], rows.drop(columns="sample"), **more)

    @property
    def key(self) -> str:
        """The spec and the sample, to name frames and random streams."""
        return f"{self.name}.{self.sample}"

    def rows(self, frame: pd.DataFrame) -> pd.DataFrame:
        """This case's part of a frame."""
        return select(frame, spec=self.name, sample=self.sample)

    def tagged(self, frames: Bundle) -> Bundle:
        """The frames with this spec and sample as columns."""
        return tagged(frames, self.name, self.sample)
