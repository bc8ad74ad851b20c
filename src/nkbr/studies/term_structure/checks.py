"""The parts of the term-structure study that need no data."""

import numpy as np
import pandas as pd

from nkbr.arrays import Floats, generator
from nkbr.estimate.search.box import estimated_box
from nkbr.model.model import Model, load_model
from nkbr.model.solve.solvers import forward
from nkbr.model.typeset import equations, glossary
from nkbr.results import Bundle, estimates, merge, notice
from nkbr.studies.term_structure.affine_fit import fiml, rows, two_steps
from nkbr.studies.term_structure.data import QUARTERS, SPREADS
from nkbr.studies.term_structure.fit import criterion
from nkbr.studies.term_structure.implied import (
    claim,
    derived,
    dynamics,
    parameters,
    size_name,
    stability,
)
from nkbr.studies.term_structure.yields import priced_rate, yield_loadings

LONG = 50_000  # simulated quarters


def at_published(model: Model, published: pd.DataFrame) -> Bundle:
    """The forward solution at the paper's table 4, which is shown even if it is explosive."""
    printed = published[published["table"] == "4"].set_index("quantity")["value"].to_dict()
    names, sizes = estimated_box(model).names, [size_name(shock) for shock in model.shocks]
    if lacking := [name for name in names + sizes if name not in printed]:
        text = f"config/published/term_structure.csv has no {lacking[0]} in table 4. Add it."
        return notice("not run", text, "published")
    a, b, c, d = model.matrices(model.steady_point({name: printed[name] for name in names}))
    if (transition := forward(a, b, c)) is None:
        return notice("not run", "The paper's values have no forward solution.", "published")
    impact = -np.linalg.solve(a @ transition + b, d) * [printed[name] for name in sizes]
    moves = dynamics(model, transition, impact)
    found = derived(printed) | stability(model, printed, transition) | claim(moves)
    return {
        "estimates": estimates("published", "none", found).assign(flag="at the paper's values"),
        "dynamics": moves.assign(spec="published", sample="none"),
    }


def simulate(model: Model, periods: int, rng: np.random.Generator) -> Floats:
    """The observables under the model file's values and normal shocks."""
    solution = model.solve(solver="forward")
    states = solution.simulate(periods, rng, burn=500)
    yields = yield_loadings(solution.transition, priced_rate(model), 40)
    spreads = yields[[QUARTERS[name] - 1 for name in SPREADS]] - yields[0]
    return np.hstack([states[model.description.observed], states.to_numpy() @ spreads.T])


def recovery(model: Model, islands: int, seed: int) -> Bundle:
    """Both estimators on a long simulated sample. Neither search is told the true values."""
    rng = generator(seed, "term_structure", "recovery")
    affine = criterion(model, simulate(model, LONG, rng))
    known = dict(zip(model.values, model.point(), strict=False))
    truth = {name: known[name] for name in affine.coefficients}
    truth |= {size_name(shock): known[f"{shock}.stderr"] for shock in model.shocks}
    islands = max(islands // 3, 2)  # a long sample from the model itself has a broad peak
    steps = {"gmm": two_steps(affine, rng, islands)[1], "fiml": fiml(affine, rng, islands)}
    frames = [estimates("recovery_truth", "simulated", truth | {"periods": LONG})]
    for method, step in steps.items():
        frames.append(estimates(f"recovery_{method}", "simulated", rows(step, parameters(affine))))
    found = pd.concat(frames, ignore_index=True)
    flags = (found["flag"] + "; simulated data").str.removeprefix("; ")
    return {"estimates": found.assign(flag=flags)}


def check(file: str, published: pd.DataFrame, islands: int, seed: int) -> Bundle:
    """The equations, the model at the paper's values, and the recovery of known parameters."""
    model = load_model(file)
    described = {"equations": equations(model.description), "glossary": glossary(model.description)}
    return merge([described, at_published(model, published), recovery(model, islands, seed)])
