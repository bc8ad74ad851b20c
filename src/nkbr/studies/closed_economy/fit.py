"""The closed economy's estimation: on today's data, and on each past GDP release."""

from collections.abc import Mapping

import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.inference import intervals
from nkbr.estimate.inference.responses import response_bands
from nkbr.estimate.search.peaks import search
from nkbr.model.model import load_model
from nkbr.results import Bundle, estimates, merge, select
from nkbr.studies.common.fiml.case import HORIZON, SHORT_RUN, FimlCase, short_run
from nkbr.studies.common.fiml.settings import Spec

# One percentage point of each variable, in the thesis's units: its gap is a fraction.
UNIT_SHOCKS = {"e_as.stderr": 1.0, "e_is.stderr": 0.01, "e_mp.stderr": 1.0}


class Economy(FimlCase):
    """It adds the thesis's own impulse responses."""

    def published_responses(self, published: pd.DataFrame) -> Bundle:
        """At the thesis's vector, and with beta alone moved to its bootstrap mean."""
        rows = select(published, spec="fiml_realised", sample="paper")
        printed, model = rows.set_index("quantity")["value"].to_dict(), self.model
        if "beta.bootstrap_mean" not in printed:
            return {}
        values = dict(zip(model.values, model.point(), strict=False))
        values |= {name: v for name, v in (printed | UNIT_SHOCKS).items() if name in values}
        variants = {"response": values, "mean": values | {"beta": printed["beta.bootstrap_mean"]}}
        return {"published_responses": response_bands(model, model.program, variants, [], HORIZON)}


def estimate_releases(
    prepared: Bundle, specs: Mapping[str, Spec], files: Mapping[str, str], starts: int, seed: int
) -> Bundle:
    """One fit per spec and release, with the release's date as its sample."""
    parts = []
    for name, spec in specs.items() if "releases" in prepared else ():
        model, earlier = load_model(files[spec.model]), list[Floats]()
        # The Kalman likelihood is ten times as costly, so it leans on the last release's fit.
        count = -(-starts // 4) if spec.likelihood == "kalman" else starts
        for release, data in prepared["releases"].groupby("release"):
            sample = f"{release:%Y-%m-%d}"
            likelihood = Economy(name, sample, spec, model, data).likelihood
            peaks = search(likelihood, generator(seed, name, sample), count, earlier)
            fit, earlier = intervals.infer(likelihood, peaks, []), [peaks[0].theta]
            rows = intervals.without_wald(intervals.rows(likelihood, fit))
            rows.append(
                {"quantity": SHORT_RUN, "value": short_run(likelihood.parameters(fit.theta))}
            )
            rows.append({"quantity": "latest_gap", "value": data["y"].iloc[-1]})
            parts.append({"estimates": estimates(name, sample, rows)})
    return merge(parts)
