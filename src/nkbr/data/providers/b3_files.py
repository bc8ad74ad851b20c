"""B3's daily files: reference rates (TS) and price reports (SPRD and PR)."""

import io
import re
import zipfile
import zlib
from datetime import date
from xml.etree import ElementTree

import pandas as pd

from nkbr.data.holidays import business_days, first_business_day
from nkbr.data.providers.http import Reply, TransientError
from nkbr.errors import DataError

MAX_UNPACKED = 500_000_000  # a full price report is about 130 MB
MONTH_LETTERS = "FGHJKMNQUVXZ"
_NAMESPACE = "{urn:bvmf.217.01.xsd}"
# From column 42: calendar days, business days, sign, and a rate of 12 digits in 2000, later 14.
_VERTEX = re.compile(r"\d{5}(\d{5})([-+]\d{12}(?:\d\d)?)(?:[ FM]|$)")


class NoSessionError(DataError):
    """B3 has nothing usable for that day."""


def unpack(reply: Reply) -> bytes:
    """The last file of the innermost archive. A self-extracting one is read, never run."""
    reply.require_ok()
    content = reply.body
    if not zipfile.is_zipfile(io.BytesIO(content)):
        raise reply.unexpected()
    for _ in range(2):
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if not archive.namelist():
                    raise NoSessionError("B3 has no file for that day")
                # A report's name holds its time, and early ones can lack the settlements.
                member = archive.getinfo(max(archive.namelist()))
                if member.file_size > MAX_UNPACKED:
                    raise DataError(f"{member.filename} unpacks to over {MAX_UNPACKED:,} bytes")
                content = archive.read(member)
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError) as error:
            raise TransientError(f"the archive is damaged: {error}") from None
        if not zipfile.is_zipfile(io.BytesIO(content)):
            break
    return content


def reference_rates(content: bytes, day: date) -> pd.DataFrame:
    """The vertices of curve PRE in a ``TaxaSwap.txt``, in % a year."""
    rows = []
    for number, line in enumerate(content.decode("latin-1").split("\n"), 1):
        if line[21:26].strip() != "PRE":
            continue
        if line[11:19] != f"{day:%Y%m%d}":
            raise DataError(f"the file for {day} is dated {line[11:19]}")
        vertex = _VERTEX.match(line.rstrip("\r"), 41)
        if not vertex:
            raise DataError(f"line {number} of the file for {day} has an unknown layout")
        rows.append((pd.Timestamp(day), int(vertex[1]), int(vertex[2]) / 1e7))
    if not rows:
        raise NoSessionError(f"the file for {day} has no curve PRE")
    return pd.DataFrame(rows, columns=["date", "business_days", "rate"])


def contract_row(day: date, ticker: str, price: float, open_interest: float) -> dict:
    """A row of the ``di1`` panel, with days counted as the market did on that day."""
    maturity = first_business_day(2000 + int(ticker[4:]), MONTH_LETTERS.index(ticker[3]) + 1)
    return {
        "date": pd.Timestamp(day),
        "contract": ticker[3:],
        "maturity": pd.Timestamp(maturity),
        "business_days": business_days(day, maturity),
        "settlement_pu": price,
        "open_interest": open_interest,
    }


def _field(report: ElementTree.Element, *path: str) -> str:
    return report.findtext("/".join(_NAMESPACE + name for name in path)) or ""


def settlements(content: bytes, day: date) -> pd.DataFrame:
    """The DI1 contracts of a price report, with the settlement ``rate`` as one more column."""
    rows = []
    try:
        for _, element in ElementTree.iterparse(io.BytesIO(content)):
            if element.tag == f"{_NAMESPACE}PricRpt":
                ticker = _field(element, "SctyId", "TckrSymb")
                wanted = re.fullmatch(rf"DI1[{MONTH_LETTERS}]\d\d", ticker)
                if wanted and _field(element, "TradDt", "Dt") == day.isoformat():
                    price, interest, rate = (
                        float(_field(element, "FinInstrmAttrbts", name) or "nan")
                        for name in ("AdjstdQt", "OpnIntrst", "AdjstdQtTax")
                    )
                    rows.append({**contract_row(day, ticker, price, interest), "rate": rate})
            if element.tag.endswith(("}PricRpt", "}BizGrp")):
                element.clear()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise DataError(f"the price report for {day} is unreadable: {error}") from None
    rows = [row for row in rows if row["settlement_pu"] > 0]
    if not rows:
        raise NoSessionError(f"the price report for {day} has no DI1 settlement")
    return pd.DataFrame(rows)


def mispriced(table: pd.DataFrame) -> pd.Series:
    """Which settlements disagree with their own rate, as they would on a wrong holiday list."""
    implied = 100_000 / (1 + table["rate"] / 100) ** (table["business_days"] / 252)
    return (implied - table["settlement_pu"]).abs() > 0.011
