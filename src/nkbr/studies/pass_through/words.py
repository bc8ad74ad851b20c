"""Specs, variables and shocks as the chapter writes them."""

VARIABLES = {
    "h": "Output gap",
    "i": "Interest rate",
    "q": "Real exchange rate",
    "pi_c": "Inflation",
}
COLUMNS = {
    "z": "Productivity",
    "y_star": "World output",
    "r_star": "Foreign real rate",
    "risk": "Risk premium",
    "i_lag": "Lagged rate",
}
SHOCKS = {f"e_{column}": title for column, title in list(COLUMNS.items())[:-1]}
CURVES = {"printed": "IS curve (63)", "domestic_is": "IS curve (62)"}  # the paper's two
SYMBOLS = {
    **{"beta": "β", "sigma": "σ", "theta": "θ", "xi": "ξ", "omega": "ω", "omega_m": "ωm"},
    **{"alpha": "α", "tau_1": "τ1", "tau_2": "τ2", "rho_i": "ρi", "rho_z": "ρz", "rho_y": "ρy"},
    **{"rho_r": "ρr", "rho_risk": "ρφ", "domestic": "d"},
}


def label(spec: str) -> str:
    """A spec of the model. A user's own goes by its name."""
    name = spec.removesuffix("_fitted")
    return CURVES.get(name, name)


def share(value: float) -> str:
    """A fraction in percent, with one decimal."""
    return f"{100 * value:.1f}%".replace("-", "−")


def moves(value: float) -> str:
    """What prices do, as a share of the depreciation."""
    return f"{'rise' if value > 0 else 'fall'} by {share(abs(value))}"
