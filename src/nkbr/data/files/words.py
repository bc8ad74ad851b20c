"""The words by which headers, units and notes are recognised, in Portuguese and English."""

import re

from nkbr.data.files.dates import fold
from nkbr.data.files.numbers import Cell

YEARS = {"year", "ano", "anos"}
PARTS = {"month": "M", "mes": "M", "meses": "M", "quarter": "Q", "trimestre": "Q", "trim": "Q"}
DAYS = {"day", "dia"}
CODES = {"cod", "cod.", "codigo", "code"}
GENERIC = {"", "value", "valor", "values", "valores"}
TOTALS = {"total", "soma", "sum", "media", "mean", "average"}
# Headers of a column that says which series a row belongs to.
KINDS = {"series", "serie", "variable", "variavel", "indicador", "indicator", "uf", "estado"}
SGS_HEADER = re.compile(r"(\d+) - .+ - .+")
SOURCE = re.compile(r"(fontes?|sources?) ?(:|$)")
NOTE = re.compile(r"(fontes?|sources?|notas?|notes?|obs|legenda|elaboracao)\b|[#*]|\(\d\)|\d/ ")
SIDRA_TITLE = re.compile(r"tabela (\d+) - ")
_CALENDAR = "|".join([*YEARS, *PARTS, *DAYS])
_DATE = re.compile(
    rf"(?:{_CALENDAR})(?:[-/_ ]?(?:{_CALENDAR}))?(?:[._ ]?\d)?|time|tempo|time_period|competencia"
    r"|(?:observation_|ref_|[qm])?(?:dates?|datas?|period|periodo|referencia)(?:[._ ].{1,20}|\d)?"
)
_UNIT = re.compile(
    r"(?:[-%$(),./=\[\]\d ]|r\$|us\$|\b(?:a|aa|am|ad|ao|m|d|p|pp|y|em|de|in|of|per|var|mes|ano|dia"
    r"|mensal|anual|month|year|indice|index|percent|pontos|points|mil|milhoes|bilhoes|thousands?"
    r"|millions?|billions?|reais|log|unidades?|units?|pessoas|numero)\b)++"
)
_RATES = {
    "% a month": r"a\.? ?m\b|ao mes|p\.m\b|(a|per) month",
    "% a year": r"a\.? ?a\b|ao ano|p\.[ay]\b|(a|per) year",
    "% a day": r"a\.? ?d\b|ao dia|p\.d\b|(a|per) day",
}


def is_date_word(cell: Cell) -> bool:
    """Whether a header announces dates."""
    return isinstance(cell, str) and len(cell) < 45 and bool(_DATE.fullmatch(fold(cell)))


def is_unit(cell: Cell) -> bool:
    """Whether a header is only a unit, such as ``% a.m.`` or ``R$ milhões``."""
    written = fold(cell)
    # Variables are often called p, y or m2.
    return bool(_UNIT.fullmatch(written) and re.search(r"[%$]|[a-z]{3}|[ap]\.[a-z]", written))


def stated_rate(header: str) -> str | None:
    """The catalogue's name for the unit of a rate, if a header states one."""
    found = (unit for unit, form in _RATES.items() if re.search(rf"% ?\(?({form})", fold(header)))
    return next(found, None)


def without_unit(header: str) -> str:
    """``IPCA`` for ``IPCA (% a.m.)``."""
    name, opening, rest = header.partition("(")
    return name.strip() if name and is_unit(opening + rest) else header
