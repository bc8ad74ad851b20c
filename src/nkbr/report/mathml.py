"""LaTeX as MathML, which browsers draw without scripts or a network."""

import html
from xml.etree import ElementTree

from latex2mathml.converter import convert_to_element
from markupsafe import Markup, escape

# A model's TeX names are its author's text, so only these elements and attributes pass.
_ELEMENTS = """math mrow mi mn mo mtext mspace msub msup msubsup mfrac msqrt mroot mover munder
    munderover mtable mtr mtd mstyle"""
_ATTRIBUTES = ("mathvariant", "stretchy", "fence", "form", "accent", "width")


def _markup(element: ElementTree.Element) -> str:
    tag = element.tag if element.tag in _ELEMENTS.split() else "mrow"
    kept = "".join(f' {k}="{escape(v)}"' for k, v in element.attrib.items() if k in _ATTRIBUTES)
    inner = str(escape(html.unescape(element.text or ""))) + "".join(map(_markup, element))
    return f"<{tag}{kept}>{inner}</{tag}>"


def mathml(latex: str) -> Markup:
    """A formula for the page; its source as text if it cannot be converted."""
    try:
        element = convert_to_element(latex)
    except Exception:  # the converter's errors share no base class
        return Markup("<code>{}</code>").format(latex)
    return Markup(_markup(element).replace("<math", '<math displaystyle="true"', 1))
