"""SGS's older SOAP service, which has the same codes on another host."""

from datetime import date
from xml.etree import ElementTree

import pandas as pd

from nkbr.data.providers.http import Reply
from nkbr.data.providers.session import Session, observations
from nkbr.errors import DataError

NO_VALUES = b"Value(s) not found"
_SCHEMAS = "http://schemas.xmlsoap.org/soap"
_REQUEST = f"""<?xml version="1.0" encoding="UTF-8"?>
<soap:Envelope xmlns:soap="{_SCHEMAS}/envelope/" xmlns:array="{_SCHEMAS}/encoding/"
 xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
<soap:Body><sgs:getValoresSeriesXML xmlns:sgs="http://publico.ws.casosdeuso.sgs.pec.bcb.gov.br"
 soap:encodingStyle="{_SCHEMAS}/encoding/">
<in0 xsi:type="array:Array" array:arrayType="xsd:long[1]">
<item xsi:type="xsd:long">{{code}}</item></in0>
<in1 xsi:type="xsd:string">{{start:%d/%m/%Y}}</in1><in2 xsi:type="xsd:string">{{end:%d/%m/%Y}}</in2>
</sgs:getValoresSeriesXML></soap:Body></soap:Envelope>"""


def request_soap(session: Session, code: str, start: date, end: date) -> Reply:
    """One attempt."""
    body = _REQUEST.format(code=code, start=start, end=end).encode()
    return session.get(f"https://{session.host}/wssgs/services/FachadaWSSGS", body)


def parse_soap(reply: Reply, code: str) -> pd.DataFrame:
    """A reply's rows, which come as one XML document written as text inside another."""
    if NO_VALUES in reply.body:
        return observations([], "%d/%m/%Y")
    try:
        envelope = ElementTree.fromstring(reply.body)
        texts = (element.text or "" for element in envelope.iter())
        inner = ElementTree.fromstring(next((t.strip() for t in texts if "<SERIES" in t), "<no/>"))
    except (ElementTree.ParseError, ValueError, LookupError):
        reply.require_ok()
        raise reply.unexpected() from None
    if fault := envelope.findtext(".//faultstring"):
        raise DataError(f"SGS reports an error: {Reply(fault.encode()).gist()}")
    reply.require_ok()
    if (series := inner.find(f"SERIE[@ID='{int(code)}']")) is None:
        raise reply.unexpected(f"; expected series {code}")
    rows = []
    for item in series.iter("ITEM"):
        day, value, withheld = (
            item.findtext(t, "").strip() for t in ("DATA", "VALOR", "BLOQUEADO")
        )
        # A month has no day, and a year no month.
        rows.append(("1/" * (2 - day.count("/")) + day, "" if withheld == "true" else value))
    return observations(rows, "%d/%m/%Y")
