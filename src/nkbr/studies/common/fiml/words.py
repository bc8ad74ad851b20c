"""What a quarterly economy's chapter calls its specs, parameters, shocks and variables."""

from nkbr.report import style
from nkbr.report.lookup import Estimates

SOUND, WHITE, REALISED = "fiml_persistent_policy", "fiml", "fiml_realised"
PERIODS = [f"{SOUND}_{end}" for end in ("before_2011", "from_2011", "before_2016", "from_2016")]
PANDEMIC = f"{SOUND}_pandemic"

SYMBOLS = {
    **{"delta": "δ", "lambda": "λ", "mu": "μ", "phi": "φ", "alpha": "α", "rho": "ρ", "beta": "β"},
    **{"short_run": "(1−ρ)β", "gamma": "γ", "rho_mp": "ρ(v)", "rho_risk": "ρ(ξ)", "rho_star": "ρ*"},
}
SHOCKS = {
    **{"e_as": "supply", "e_is": "demand", "e_mp": "policy"},
    **{"e_risk": "premium", "e_star": "US rate"},
}
VARIABLES = {
    "pi": "Inflation\n% a year",
    "y": "Output gap\n%",
    "r": "Selic rate\n% a year",
    "q": "Real exchange\nrate, 100 ln",
    "s": style.plain("R$ per US$\n100 ln"),
}
SPECS = {
    SOUND: "Persistent policy shock",
    WHITE: "White-noise shocks",
    REALISED: "The thesis's method",
    PANDEMIC: "Pandemic's shocks scaled",
    **{name: name.removeprefix(f"{SOUND}_").replace("_", " ").capitalize() for name in PERIODS},
    "fiml_persistent_risk": "Persistent premium only",
    "closed_fiml": "Closed, white-noise shocks",
    f"closed_{SOUND}": "Closed, persistent policy shock",
}


def label(fit: Estimates) -> str:
    """A spec in words. One that a user added goes by its name."""
    return SPECS.get(fit.spec, fit.spec)


def symbol(name: str) -> str:
    """A parameter's symbol; a shock's size is a sigma."""
    shock, _, kind = name.partition(".")
    return f"σ, {SHOCKS.get(shock, shock)}" if kind == "stderr" else SYMBOLS.get(name, name)


def coefficients(fit: Estimates) -> list[str]:
    """Those that were estimated, without the short-run response, which follows from them."""
    return [k for k in SYMBOLS if k in fit and k != "short_run" and fit.flag(k) != "fixed"]


def shocks(fit: Estimates) -> list[str]:
    """The shocks that were tested."""
    return [name.split(".")[0] for name in fit.rows.index if name.endswith(".jarque_bera")]


def side(fit: Estimates, name: str) -> str:
    """Which bound an estimate is on, if any."""
    return next((flag for flag in fit.flag(name).split("; ") if flag.startswith("on its")), "")
