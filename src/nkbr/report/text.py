"""Numbers as they are written in sentences and tables."""

import math
from collections.abc import Iterable
from typing import Any


def number(value: float, digits: int = 3) -> str:
    """About ``digits`` significant digits; a dash for a missing value."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == round(value) and abs(value) < 1e9:
        text = str(int(value))
    elif not 1e-4 <= abs(value) < 1e9:
        text = f"{value:.{max(digits - 2, 0)}e}"
    else:
        text = f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return "−" + text[1:] if text.startswith("-") else text


def interval(lower: float, upper: float, digits: int = 3) -> str:
    """An interval in words, which may be open at either end."""
    if math.isnan(lower) or math.isnan(upper):
        return "not available"
    if math.isinf(lower) and math.isinf(upper):
        return "unbounded"
    if math.isinf(upper):
        return f"{number(lower, digits)} or more"
    if math.isinf(lower):
        return f"{number(upper, digits)} or less"
    return f"{number(lower, digits)} to {number(upper, digits)}"


def percent(share: float) -> str:
    """A share between 0 and 1, in whole percent; never rounded to none or to all."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{100 * share:.0f}%"


def listing(items: Iterable[Any]) -> str:
    """``a, b and c``."""
    words = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
