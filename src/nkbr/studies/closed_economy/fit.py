"""The closed economy's estimation: on today's data, and on each past GDP release."""

from nkbr.arrays import generator
from nkbr.estimate.inference import intervals
from nkbr.estimate.search.peaks import search
from nkbr.model.model import load_model
from nkbr.results import Bundle, estimates, merge
from nkbr.studies.closed_economy.data import SPEC
from nkbr.studies.common.fiml.case import FimlCase
from nkbr.studies.common.fiml.settings import Spec

PROFILED = ["delta", "beta"]


class Economy(FimlCase):
    """The shared estimation needs nothing more."""


def estimate_releases(
    prepared: Bundle, spec: Spec, model_file: str, starts: int, seed: int
) -> Bundle:
    """One fit per release, with the release's date as its sample."""
    if "releases" not in prepared:
        return {}
    model, parts = load_model(model_file), []
    for release, data in prepared["releases"].groupby("release"):
        sample = f"{release:%Y-%m-%d}"
        likelihood = Economy(SPEC, sample, spec, model, data).likelihood
        peaks = search(likelihood, generator(seed, SPEC, sample), starts)
        rows = intervals.rows(likelihood, intervals.infer(likelihood, peaks, PROFILED))
        rows.append({"quantity": "latest_gap", "value": data["y"].iloc[-1]})
        parts.append({"estimates": estimates(SPEC, sample, rows)})
    return merge(parts)
