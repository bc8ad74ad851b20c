"""A model's equations as LaTeX, for the report."""

import re

import pandas as pd

from nkbr.model.language.description import Description, Equation
from nkbr.model.language.expressions import COMPARISONS, Node, walk

_GREEK = """alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi
    chi psi omega Gamma Delta Theta Lambda Pi Sigma Phi Psi Omega"""
_SIGNS = {"<=": r"\leq", ">=": r"\geq", "!=": r"\neq", "==": "="}


def _word(word: str) -> str:
    if word in _GREEK.split():
        return f"\\{word}"
    return word if len(word) < 2 else rf"\mathit{{{word}}}"


def _date(shift: int) -> str:
    return f"t{shift:+d}" if shift else "t"


def _name(model: Description, node: Node) -> str:
    stem, *rest = node.name.strip("_").split("_")
    own = _word(stem) + (f"_{{{','.join(map(_word, rest))}}}" if rest else "")
    text = model.declared[node.name].tex or own
    if model.kind(node.name) not in ("variable", "shock", "given"):
        return text
    date = _date(node.shift)
    if found := re.fullmatch(r"([^_]*)_(\{[^_^]*\}|\w)", text):
        return f"{found[1]}_{{{found[2]},{date}}}"
    return f"{{{text}}}_{{{date}}}" if "_" in text else f"{text}_{{{date}}}"


class _Typesetter:
    """An equation holds in expectation, so ``E_t`` stands before each smallest term with a lead.

    Parentheses are plain: stretched ones grow with every superscript.
    """

    def __init__(self, model: Description) -> None:
        self.model = model
        self.future: set[str] = set()  # locals that are not known until a later period

    def ahead(self, node: Node) -> bool:
        """Whether an expression is not known in the current period."""
        if node.op == "name":
            dated = self.model.kind(node.name) in ("variable", "shock")
            chosen = node.shift - (node.name in self.model.predetermined)
            return node.name in self.future or (dated and chosen > 0)
        known = node.op == "steady_state" or (node.op == "expectation" and node.shift <= 0)
        return not known and any(map(self.ahead, node.args))

    def closed(self, node: Node, expected: bool, *loose: str) -> str:
        text = self.latex(node, expected)
        bracketed = expected and self.whole(node)
        needs = node.op in ("+", "neg", *COMPARISONS, *loose) and not bracketed
        return f"({text})" if needs else text

    def whole(self, node: Node) -> bool:
        """Whether the expectation cannot be moved inside an expression."""
        ahead = [self.ahead(part) for part in node.args]
        scaled = (node.op == "*" and sum(ahead) == 1) or (node.op == "/" and not ahead[1])
        return self.ahead(node) and not (node.op in ("+", "neg") or scaled)

    def latex(self, node: Node, expected: bool = False) -> str:
        """An expression or, if ``expected``, its expectation."""
        if expected and self.whole(node):
            return rf"E_t\,{self.latex(node)}" if node.op == "name" else f"E_t[{self.latex(node)}]"

        def plain(part: Node) -> str:
            return self.latex(part, expected)

        def closed(part: Node, *loose: str) -> str:
            return self.closed(part, expected, *loose)

        match node.op, node.args:
            case "number", _:
                return re.sub(r"e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", f"{node.value:g}")
            case "name", _:
                return _name(self.model, node)
            case "+", terms:
                signed = (plain(t) if t.op == "neg" else "+" + plain(t) for t in terms)
                return " ".join(signed).removeprefix("+").replace("+-", "-")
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
                return rf"\overline{{{self.latex(part)}}}"
            case "expectation", [part]:
                return f"E_{{{_date(node.shift)}}}[{self.latex(part)}]"
            case sign, [left, right] if sign in COMPARISONS:
                return f"{plain(left)} {_SIGNS.get(sign, sign)} {plain(right)}"
        return rf"\mathrm{{{node.op}}}({', '.join(map(plain, node.args))})"

    def equation(self, equation: Equation) -> str:
        """In a nonlinear model a local may be a future value, whose users take the expectation."""
        expected = self.model.linear or not equation.local
        text = f"{self.latex(equation.left, expected)} = {self.latex(equation.right, expected)}"
        if not expected and self.ahead(equation.right):
            self.future.add(equation.left.name)
        return text


def equations(model: Description) -> pd.DataFrame:
    """One row per equation or local definition, with its ``label`` and ``latex``."""
    typesetter = _Typesetter(model)
    rows = [{"label": one.label, "latex": typesetter.equation(one)} for one in model.equations]
    return pd.DataFrame(rows)


def glossary(model: Description) -> pd.DataFrame:
    """Each declared ``name`` with its ``meaning``: the long name, or else the name itself."""
    rows = [
        {"name": name, "kind": declared.kind, "meaning": declared.long_name or name}
        for name, declared in model.declared.items()
    ]
    return pd.DataFrame(rows)
