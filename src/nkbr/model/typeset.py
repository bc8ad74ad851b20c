"""A model's equations as LaTeX, for the report."""

import re

import pandas as pd

from nkbr.model.language.description import Description
from nkbr.model.language.expressions import COMPARISONS, Node, walk

_GREEK = """alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi
    chi psi omega Gamma Delta Theta Lambda Pi Sigma Phi Psi Omega"""
_SIGNS = {"<=": r"\leq", ">=": r"\geq", "!=": r"\neq", "==": "="}


def _word(word: str) -> str:
    if word in _GREEK.split():
        return f"\\{word}"
    return word if len(word) < 2 else rf"\mathit{{{word}}}"


def _name(model: Description, node: Node) -> str:
    stem, *rest = node.name.strip("_").split("_")
    own = _word(stem) + (f"_{{{','.join(map(_word, rest))}}}" if rest else "")
    text = model.declared[node.name].tex or own
    if model.kind(node.name) not in ("variable", "shock"):
        return text
    date = f"t{node.shift:+d}" if node.shift else "t"
    if found := re.fullmatch(r"([^_]*)_(\{[^_^]*\}|\w)", text):
        return f"{found[1]}_{{{found[2]},{date}}}"
    return f"{{{text}}}_{{{date}}}" if "_" in text else f"{text}_{{{date}}}"


def _latex(model: Description, node: Node) -> str:
    def plain(part: Node) -> str:
        return _latex(model, part)

    def closed(part: Node, *loose: str) -> str:
        needs = part.op in ("+", "neg", *COMPARISONS, *loose)
        return rf"\left({plain(part)}\right)" if needs else plain(part)

    match node.op, node.args:
        case "number", _:
            return re.sub(r"e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", f"{node.value:g}")
        case "name", _:
            return _name(model, node)
        case "+", terms:
            signed = (plain(t) if t.op == "neg" else "+" + plain(t) for t in terms)
            return " ".join(signed).removeprefix("+")
        case "neg", [part]:
            return "-" + closed(part)
        case "*", [first, *others]:
            joined = ((r"\cdot " if f.op == "number" else r"\,") + closed(f) for f in others)
            return (plain(first) if first.op == "neg" else closed(first)) + " ".join(joined)
        case "/", [top, bottom]:
            return rf"\frac{{{plain(top)}}}{{{plain(bottom)}}}"
        case "^", [base, exponent]:
            return f"{{{closed(base, '*', '/', '^', 'exp')}}}^{{{plain(exponent)}}}"
        case "exp", [part] if len(walk([part])) < 4:
            return f"e^{{{plain(part)}}}"
        case "steady_state", [part]:
            return rf"\overline{{{plain(part)}}}"
        case "expectation", [part]:
            return rf"E_{{t{node.shift:+d}}}\left[{plain(part)}\right]"
        case sign, [left, right] if sign in COMPARISONS:
            return f"{plain(left)} {_SIGNS.get(sign, sign)} {plain(right)}"
    return rf"\mathrm{{{node.op}}}\left({', '.join(map(plain, node.args))}\right)"


def equations(model: Description) -> pd.DataFrame:
    """One row per equation or local definition, with its ``label`` and ``latex``."""
    rows = [
        {
            "label": equation.label,
            "latex": f"{_latex(model, equation.left)} = {_latex(model, equation.right)}",
        }
        for equation in model.equations
    ]
    return pd.DataFrame(rows)


def glossary(model: Description) -> pd.DataFrame:
    """Each declared ``name`` with its ``meaning``: the long name, or else the name itself."""
    rows = [
        {"name": name, "kind": declared.kind, "meaning": declared.long_name or name}
        for name, declared in model.declared.items()
    ]
    return pd.DataFrame(rows)
