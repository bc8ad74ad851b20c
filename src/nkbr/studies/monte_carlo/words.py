"""Estimators, calibrations and parameters as the chapter writes them."""

ESTIMATORS = {
    "fiml": "FIML",
    "gmm_lagged": "GMM, lagged instruments",
    "fiml_realised": "The thesis's FIML",
    "gmm": "The thesis's GMM",
}
CALIBRATIONS = {
    "us": "the US calibration",
    "brazil": "the Brazilian calibration",
    "brazil_persistent": "the Brazilian calibration with a more persistent policy shock",
}
SHOCKS = {"e_pi.stderr": "supply", "e_y.stderr": "demand", "e_r.stderr": "policy"}
SYMBOLS = {
    **{"omega_f": "ωf", "gamma": "γ", "beta_f": "βf", "beta_r": "βr", "rho": "ρ"},
    **{"gamma_pi": "γπ", "gamma_y": "γy", "rho_pi": "ρπ", "rho_y": "ρy", "rho_r": "ρr"},
    **{"e_pi.stderr": "σπ", "e_y.stderr": "σy", "e_r.stderr": "σr"},
}


def calibration(name: str) -> str:
    """Such as "the US calibration". A user's own goes by its name."""
    return CALIBRATIONS.get(name, f"the calibration “{name}”")


def heading(name: str) -> str:
    """A calibration, for a table."""
    short = {"us": "US", "brazil": "Brazil", "brazil_persistent": "Brazil, persistent policy shock"}
    return short.get(name, name)
