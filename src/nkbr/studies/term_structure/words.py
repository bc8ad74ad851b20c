"""The paper's claim about the curve, and the words and symbols of the chapter."""

from nkbr.report.lookup import Estimates
from nkbr.results import Bundle, select

CLAIM = {"level": "e_target", "slope": "e_target", "curvature": "e_mp"}
HORIZONS = (4, 40)  # quarters ahead at which it is tested
SHOCKS = {
    "e_as": "Supply",
    "e_is": "Demand",
    "e_mp": "Policy",
    "e_natural": "Natural output",
    "e_target": "Target",
    "e_premium": "Term premium",
}
MATURITIES = {
    "3m": "3 months",
    "6m": "6 months",
    "1y": "1 year",
    "2y": "2 years",
    "5y": "5 years",
    "10y": "10 years",
}
FACTORS = {"level": "Level", "slope": "Slope", "curvature": "Curvature"}
MACRO = {"pi": "Inflation", "y": "Output", "i": "Short rate"}
OBSERVED = MACRO | {f"{n}y": f"{n}-year spread" for n in (1, 2, 5)}
PARAMETERS = {
    "delta": ("δ", "weight of expected inflation"),
    "kappa": ("κ", "slope of the Phillips curve"),
    "sigma": ("σ", "curvature of utility"),
    "eta": ("η", "strength of habit"),
    "rho": ("ρ", "interest rate smoothing"),
    "beta": ("β", "policy response to expected inflation"),
    "gamma": ("γ", "policy response to the output gap"),
    "lambda": ("λ", "persistence of natural output"),
    "omega": ("ω", "smoothing of the target"),
    "d": ("d", "weight of the future in long-run inflation"),
    "psi": ("ψ", "persistence of the term premium"),
    **{
        f"rho_{key}": (f"ρ({key})", f"persistence of the {SHOCKS[f'e_{key}'].lower()} shock")
        for key in ("as", "is", "mp")
    },
    **{
        f"sd_{shock[2:]}": (f"s({shock[2:]})", f"size of the {word.lower()} shock")
        for shock, word in SHOCKS.items()
    },
    **{f"noise_{n}y": (f"s({n}y)", f"size of the {n}-year spread's error") for n in (1, 2, 5)},
    "mu": ("μ", "weight of expected output"),
    "phi": ("φ", "response of output to the real rate"),
    "h": ("h", "habit persistence"),
    "chi": ("χ", "inverse elasticity of labour supply"),
    "tau": ("τ", "indexation to past inflation"),
    "theta": ("θ", "share of prices kept each quarter"),
    "varpi": ("w", "response of inflation to marginal cost"),
    "zeta": ("ζ", "response of inflation to demand shocks"),
    "vartheta": ("ϑ", "λ over the weight of past output"),
    "phi1": ("φ1", "weight of the expected target"),
    "phi2": ("φ2", "weight of the past target"),
    "phi3": ("φ3", "weight of inflation in the target"),
}


def symbol(name: str) -> str:
    """A parameter's symbol."""
    return PARAMETERS[name][0] if name in PARAMETERS else name


def ahead(quarters: int) -> str:
    """A horizon, such as "10 years"."""
    return f"{quarters // 4} year" + "s" * (quarters > 4)


def label(fit: Estimates) -> str:
    """Such as "GMM with GDP" or, for a Bayesian fit, "persistent shocks"."""
    return str(select(fit.results["specs"], spec=fit.spec)["label"].iloc[0])


def title(fit: Estimates) -> str:
    """The label, to open a sentence or head a column."""
    return label(fit)[0].upper() + label(fit)[1:]


def fits_by(results: Bundle, *methods: str) -> list[Estimates]:
    """What was estimated by these methods, in the order of the specs: today's sample first."""
    specs = results["specs"].itertuples() if "specs" in results else ()
    names = [row.spec for row in specs if row.method in methods]
    every = (Estimates(results, name, sample) for sample in ("full", "paper") for name in names)
    return [fit for fit in every if fit]
