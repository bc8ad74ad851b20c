"""Sample the Smets-Wouters posterior with one Python peer, in that peer's own environment.

    python python_peers.py puremacro|dsgelab|gEconpy DRAWS

It reads what posterior.py left in the current folder, and writes ``draws.npy``, by chain, draw
and parameter, after the burn-in.
"""

import json
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

CHAINS = 2


def puremacro(data: pd.DataFrame, draws: int) -> np.ndarray:
    """Its own hand-coded version of the model, by random-walk Metropolis from the mode."""
    from puremacro.dsge.sw07_estimate import estimate_sw07
    from puremacro.dsge.sw07_observation import OBSERVED_VARS

    ours = ["dy", "dc", "dinve", "dw", "labobs", "pinfobs", "robs"]
    frame = data[ours].set_axis(OBSERVED_VARS, axis=1)
    counts = {"n_chains": CHAINS, "n_draws": draws - draws // 5, "burn_in": draws // 5}
    return np.asarray(estimate_sw07(frame, presample=4, lik_init="diffuse", **counts).draws)


def dsgelab(data: pd.DataFrame, draws: int) -> np.ndarray:
    """The same file, by random-walk Metropolis. Its filter starts stationary.

    From the priors' means its search ends with no usable Hessian, so it is spared the search.
    It drops half of each chain itself, before the fifth that every random walk here drops.
    """
    import dsgelab
    from dsgelab import estimation

    series = {name: data[name].to_numpy() for name in data}
    problem = dsgelab.from_mod("subject.mod").estimation_problem(series)
    known = json.loads(Path("given.json").read_text())["mode"]
    start = [known[re.sub(r"stderr (\w+)", r"\1.stderr", name)] for name in problem.names]
    found = SimpleNamespace(success=True, message="given")
    mode = estimation._mode_result(problem, problem.log_posterior, np.array(start), found, 0, True)
    run = dsgelab.metropolis_hastings(problem, mode, draws=draws, chains=CHAINS, scale=0.3)
    return np.asarray(run.chains[:, draws // 5 :])


def _gcn(text: str, observed: list[str], values: dict[str, float]) -> tuple[str, dict[str, str]]:
    """The model in gEconpy's language, and its observation equations."""
    variables = re.findall(r"\w+", re.findall(r"\bvar (.*?);", text, re.DOTALL)[0])
    shocks = [name.removesuffix(".stderr") for name in values if "." in name]
    body = re.sub(r"\[name=.*?\]", "", re.findall(r"linear\);(.*?)end;", text, re.DOTALL)[0])
    body = re.sub(r"\b(e_\w)\(-1\)", r"past_\1(-1)", body)  # it has no lagged shocks
    pasts = sorted(set(re.findall(r"past_\w+", body)))
    body += "".join(f"{name} = {name.removeprefix('past_')};" for name in pasts)
    names = "|".join([*variables, *pasts, *shocks])
    body = re.sub(rf"\b({names})\(\+1\)", r"E[][\1[1]]", body)
    body = re.sub(rf"\b({names})\(-1\)", r"\1[-1]", body)
    body = re.sub(rf"\b({names})\b(?!\[)", r"\1[]", body)
    equations, seen, local = [], {}, {}
    for line in filter(str.strip, body.split(";")):
        left, right = (" ".join(side.split()) for side in line.split("="))
        right = re.sub(r"\w+", lambda word: local.get(word[0], word[0]), right)
        if left.startswith("#"):
            local[left.strip("# ")] = f"({right})"
        elif left.removesuffix("[]") in observed:
            seen[left.removesuffix("[]")] = right
        else:
            equations.append(f"{left} = {right};")
    blocks = {
        "identities": equations,
        "shocks": [f"{name}[];" for name in shocks],
        "calibration": [f"{name} = {x};" for name, x in values.items() if "." not in name],
    }
    inside = "\n".join(f"{key} {{\n{chr(10).join(lines)}\n}};" for key, lines in blocks.items())
    zeros = "".join(f"{name}[ss] = 0;\n" for name in [*variables, *pasts] if name not in observed)
    steady = f"block STEADY_STATE {{ identities {{\n{zeros}}}; }};"
    return f"options {{ linear = True; }};\n{steady}\nblock ALL {{\n{inside}\n}};\n", seen


def geconpy(data: pd.DataFrame, draws: int) -> np.ndarray:
    """The file translated, by nutpie's NUTS. Its filter starts stationary, and skips nothing."""
    import gEconpy
    import nutpie
    import pymc

    given = json.loads(Path("given.json").read_text())
    priors, values = given["priors"], given["values"]
    text, seen = _gcn(Path("subject.mod").read_text(), list(data), values)
    Path("subject.gcn").write_text(text)
    model = gEconpy.statespace_from_gcn("subject.gcn", verbose=False, on_unused_parameters="ignore")
    fixed = [name for name in values if name not in priors]
    model.configure(
        list(data),
        constant_params=fixed,
        observation_equations=seen,
        solver="cycle_reduction",
        verbose=False,
    )
    names = [re.sub(r"(\w+)\.stderr", r"sigma_\1", name) for name in priors]
    start = {}
    with pymc.Model(coords=model.coords) as context:
        for name, (own, (shape, shift, scale, a, b)) in zip(names, priors.items(), strict=True):
            x = given["mode"][own]
            plain = shape in ("normal", "beta")
            start |= {name: x} if plain else {f"{name}_variate": (x / scale) ** (1 / b)}
            if shape == "normal":
                pymc.Normal(name, shift, scale)
            elif shape == "beta":
                pymc.Beta(name, a, b)
            else:
                pymc.Deterministic(name, scale * pymc.Gamma(f"{name}_variate", a, 1) ** b)
        dated = data.set_axis(pd.date_range("1965", periods=len(data), freq="QS"))
        model.build_statespace_graph(dated, add_norm_check=False)
    compiled = nutpie.compile_pymc_model(context, initial_points=start, jitter_rvs=set())
    counts = {"draws": draws // 2, "tune": draws // 2, "chains": 1, "cores": 1}
    trace = nutpie.sample(compiled, seed=1, adaptation="low_rank", progress_bar=False, **counts)
    return np.stack([trace.posterior[name].to_numpy() for name in names], axis=-1)


if __name__ == "__main__":
    peer = {"puremacro": puremacro, "dsgelab": dsgelab, "gEconpy": geconpy}[sys.argv[1]]
    np.save("draws.npy", peer(pd.read_csv("data.csv"), int(sys.argv[2])))
