"""A server on 127.0.0.1 that answers in each provider's format, and fails on request."""

import io
import json
import re
import threading
import zipfile
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pandas as pd

from nkbr.data.holidays import business_days, first_business_day, sessions

ODATA = "https://olinda.bcb.gov.br/olinda/servico/Expectativas/versao/v1/odata/"
INTERNAL = ODATA.replace("olinda.bcb.gov.br", "internal.invalid")
FOCUS_SETS = {
    "ExpectativaMercadoMensais": "DataReferencia",
    "ExpectativasMercadoInflacao12Meses": "Suavizada",
}
NO_VALUES = b'{"erro":{"statusCode":404,"detail":"SGSNegocioException: Value(s) not found"}}'
TOO_LONG = b'{"error":"O sistema aceita uma janela de consulta de 10 anos","syntax":""}'
ERROR_PAGE = '<?xml version="1.0"?><html><title>Requisição inválida!</title></html>'.encode()
HANG_UP, CUT_OFF, SILENCE, DRIP = "hang up", "cut off", "silence", "drip"


def zipped(members, prefix=b""):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, body in members.items():
            archive.writestr(name, body)
    return prefix + content.getvalue()


def taxa_swap(day, vertices, curve="PRE"):
    lines = [
        f"{n:06}00101{day:%Y%m%d}T1{curve:5}{'DIxPRÉ':15}{days * 7 // 5:05}{days:05}"
        f"{round(rate * 1e7):+015}M{days:05}\r\n"
        for n, (days, rate) in enumerate(vertices)
    ]
    program = zipped({"TaxaSwap.txt": "".join(lines).encode("latin-1")}, prefix=b"MZ" + bytes(99))
    return zipped({f"TS{day:%y%m%d}.ex_": program})


def price_xml(rows):
    reports = "".join(
        f'<Document xmlns="urn:bvmf.217.01.xsd"><PricRpt><TradDt><Dt>{day}</Dt></TradDt>'
        f"<SctyId><TckrSymb>{ticker}</TckrSymb></SctyId><FinInstrmAttrbts>"
        f"<OpnIntrst>{interest}</OpnIntrst><AdjstdQt>{price}</AdjstdQt>"
        f"<AdjstdQtTax>{rate}</AdjstdQtTax></FinInstrmAttrbts></PricRpt></Document>"
        for day, ticker, price, rate, interest in rows
    )
    return f"<File>{reports}</File>"


def price_report(rows):
    return zipped({"inner.zip": zipped({"B_2.xml": price_xml(rows), "B_1.xml": price_xml([])})})


class Providers:
    """``values[provider, code]`` is a Series by date, and ``b3[file name]`` a file's bytes.

    ``faults`` maps a part of an address to the replies that come before the true one: pairs of
    status and body, or HANG_UP, CUT_OFF, SILENCE or DRIP. Hosts in ``dead`` always hang up, and
    those in ``headless`` do so on HEAD.
    """

    def __init__(self):
        self.values, self.units, self.b3, self.faults = {}, {}, {}, {}
        self.focus = {name: [] for name in FOCUS_SETS}
        self.dead, self.headless, self.log, self.agents = set(), set(), [], set()
        self.tesouro, self.slow_window = b"", None
        self.longest_window, self.page_cap = 3653, None
        self.waiting, self.closing = threading.Event(), threading.Event()
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self.server.providers = self
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=[0.01], daemon=True).start()

    def close(self):
        self.closing.set()
        self.server.shutdown()
        self.server.server_close()

    def asked(self, part):
        return [path for path in self.log if part in path]

    def feed(self, catalogue, vintage):
        """Serve a vintage's series from each one's first source, and from those by month."""
        for name, entry in catalogue.items():
            if not vintage.has(name):
                continue
            source, table = entry.sources[0], vintage.table(name)
            if name == "di1":
                self._feed_b3(table)
                continue
            values = table.set_index("date")["value"]
            for other in entry.sources[1:]:
                if not other.daily:
                    self.values[other.provider, other.code] = values
                    self.units[other.code] = other.unit
            if source.daily:  # each month's value, on its first and its last day
                ends = values.set_axis(values.index + pd.offsets.MonthEnd())
                values = pd.concat([values, ends]).sort_index()
            if source.provider == "focus":
                self._feed_focus(source.code, values)
            self.values[source.provider, source.code] = values
            self.units[source.code] = source.unit

    def _feed_focus(self, code, values):
        monthly = code.startswith("next_month")
        name, field = list(FOCUS_SETS.items())[not monthly]
        for day, value in values.items():
            targets = [f"{day + pd.DateOffset(months=n):%m/%Y}" for n in (1, 0)]
            right, wrong = targets if monthly else "SN"
            for key, base, median in [(right, 0, value), (wrong, 0, 9.0), (right, 1, 9.5)]:
                row = {"Indicador": "IPCA", "Data": f"{day:%Y-%m-%d}", "baseCalculo": base}
                self.focus[name].append({**row, field: key, "Mediana": median})

    def _feed_b3(self, panel):
        for day, rows in panel[(panel.date >= "2022") & (panel.business_days > 0)].groupby("date"):
            rates = 100 * ((1e5 / rows.settlement_pu) ** (252 / rows.business_days) - 1)
            self.b3[f"TS{day:%y%m%d}.ex_"] = taxa_swap(
                day, zip(rows.business_days, rates, strict=True)
            )
            self.b3[f"SPRD{day:%y%m%d}.zip"] = price_report(
                (day.date(), f"DI1{row.contract}", row.settlement_pu, rate, row.open_interest)
                for row, rate in zip(rows.itertuples(), rates, strict=True)
            )

    def feed_flat_curve(self, first, last):
        """One contract at 10% on the last session of each month."""
        for month in pd.period_range(first, last, freq="M"):
            day, maturity = sessions(month)[0], first_business_day(2030, 1)
            days = business_days(day, maturity)
            row = {"date": pd.Timestamp(day), "contract": "F30", "business_days": days}
            row |= {"settlement_pu": 1e5 / 1.1 ** (days / 252), "open_interest": 1}
            self._feed_b3(pd.DataFrame([row]))

    def answer(self, target, body=b""):
        parts = urlsplit(target)
        host, _, path = unquote(parts.path)[1:].partition("/")
        query = dict(parse_qsl(parts.query))
        if host == "olinda.bcb.gov.br":
            return (400, b"/*Edm.Boolean*/") if "+" in parts.query else self._focus(path, query)
        if host == "www.b3.com.br":
            return 200, self.b3.get(query["filelist"].rstrip(","), zipped({}))
        if host == "www3.bcb.gov.br":
            return self._soap(body)
        if host == "www.tesourotransparente.gov.br":
            return 200, self.tesouro
        routes = {"api.bcb": self._sgs, "www.ipeadata": self._ipeadata, "api.stl": self._keyed}
        routes |= dict.fromkeys(["fred", "alfred"], self._fred)
        route = next((f for start, f in routes.items() if host.startswith(start)), self._ibge)
        return route(path, query)

    def _sgs(self, path, query):
        values = self.values.get(("sgs", re.search(r"sgs\.(\d+)", path)[1]))
        if values is None:
            return 200, ERROR_PAGE
        start, end = (
            datetime.strptime(query.get(key, default), "%d/%m/%Y")
            for key, default in [("dataInicial", "01/01/1900"), ("dataFinal", "01/01/2100")]
        )
        daily = values.index.to_series().diff().median() < pd.Timedelta(days=5)
        if daily and (end - start).days > self.longest_window:
            return 406, TOO_LONG
        if daily and self.slow_window and (end - start).days > self.slow_window:
            return 504, b""
        values = values[(values.index >= start) & (values.index <= end)]
        rows = [{"data": f"{day:%d/%m/%Y}", "valor": str(v)} for day, v in values.items()]
        return (200, json.dumps(rows).encode()) if rows else (404, NO_VALUES)

    def _soap(self, body):
        envelope = '<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/">{}</e:Envelope>'
        fault = envelope.format("<e:Fault><faultstring>{}</faultstring></e:Fault>")
        asked = ElementTree.fromstring(body or "<none/>")
        code, *dates = (asked.findtext(f".//{tag}") for tag in ("item", "in1", "in2"))
        if ("sgs", code) not in self.values:
            return 500, fault.format("Invalid code").encode()
        values = self.values["sgs", code]
        step = values.index.to_series().diff().median().days
        start, end = (datetime.strptime(day, "%d/%m/%Y") for day in dates)
        form = "{0.day}/" * (step < 20) + "{0.month}/" * (step < 300) + "{0.year}"
        items = "".join(
            f"<ITEM><DATA>{form.format(day)}</DATA><VALOR>{value}</VALOR></ITEM>"
            for day, value in values[start:end].items()
        )
        if not items:
            return 500, fault.format("SGSNegocioException: Value(s) not found").encode()
        inner = "<?xml version='1.0' encoding='ISO-8859-1'?>"
        inner += f"<SERIES><SERIE ID='{code}'>{items}</SERIE></SERIES>"
        return 200, envelope.format(f"<Return>{escape(inner)}</Return>").encode()

    def _keyed(self, path, query):
        if query.get("api_key") != "made-up-key":
            return 400, f"api_key {query.get('api_key')} is not registered".encode()
        values = self.values["fred", query["series_id"]]
        rows = [{"date": f"{day:%Y-%m-%d}", "value": str(v)} for day, v in values.items()]
        return 200, json.dumps({"count": len(rows), "observations": rows}).encode()

    def _focus(self, path, query):
        name = path.rsplit("/", 1)[1]
        if not name:
            sets = [{"name": s, "kind": "EntitySet", "url": s} for s in FOCUS_SETS]
            return 200, json.dumps(
                {"@odata.context": f"{INTERNAL}$metadata", "value": sets}
            ).encode()
        if name == "$metadata":
            return 200, _edmx()
        rows = self.focus[name]
        for field, operator, literal in re.findall(r"(\w+) (eq|ge) ('.*?'|\d+)", query["$filter"]):
            value = literal.strip("'") if "'" in literal else int(literal)
            rows = [r for r in rows if r[field] == value or (operator == "ge" and r[field] > value)]
        order = re.findall(r"(\w+) asc", query["$orderby"])
        rows = sorted(rows, key=lambda row: [row[field] for field in order])
        rows = rows[int(query["$skip"]) :][: int(query["$top"])][: self.page_cap]
        return 200, json.dumps({"@odata.context": INTERNAL, "value": rows}).encode()

    def _ibge(self, path, query):
        sidra = path.startswith("values")
        table, variable = re.search(
            r"(?:t|agregados)/(\d+)/.*/(?:v|variaveis)/(\d+)", path
        ).groups()
        classes = re.findall(
            r"c?(\d+)[/\[](\d+)", query.get("classificacao") or path.split("/p/")[-1]
        )
        code = f"t{table}/v{variable}" + "".join(f"/c{a}={b}" for a, b in classes)
        if ("ibge", code) not in self.values:
            return (400, b"Tabela inv\xc3\xa1lida") if sidra else (500, b'{"statusCode":500}')
        key, quarterly = "D3C" if sidra else "D2C", table == "1621"
        kind = "Trimestre" if quarterly else "Trimestre Móvel" if table[:2] == "63" else "Mês"
        rows = [{"V": "Valor", "MN": "Unidade de Medida", key: f"{kind} (Código)"}]
        for day, value in self.values["ibge", code].items():
            period = f"{day.year}{day.quarter if quarterly else day.month:02}"
            rows.append({"V": str(value), "MN": self.units.get(code) or "%", key: period})
        return 200, json.dumps(rows).encode()

    def _ipeadata(self, path, query):
        code = re.search(r"'(\w+)'", path)[1]
        rows = [
            {
                "SERCODIGO": code,
                "VALDATA": f"{day:%Y-%m-%d}T00:00:00-0{2 + n % 2}:00",
                "VALVALOR": v,
            }
            for n, (day, v) in enumerate(self.values.get(("ipeadata", code), {}).items())
        ]
        if "Metadados" in path:
            rows = [{"UNINOME": self.units[code], "MULNOME": None}]
        return 200, json.dumps({"value": rows}).encode()

    def _fred(self, path, query):
        if ("fred", query["id"]) not in self.values:
            return 200, b"<html><title>Error - St. Louis Fed</title></html>"
        rows = self.values["fred", query["id"]]
        rows = rows.rename(
            f"{query['id']}_{query.get('vintage_date', '')}".replace("-", "").strip("_")
        )
        return 200, rows.to_csv(index_label="observation_date").encode()


def _edmx():
    types = sets = ""
    for name, field in FOCUS_SETS.items():
        fields = dict.fromkeys(["Indicador", "Data", field], "String")
        fields |= {"baseCalculo": "Int32", "Mediana": "Decimal"}
        listed = "".join(f'<Property Name="{f}" Type="Edm.{t}"/>' for f, t in fields.items())
        types += f'<EntityType Name="T{name}">{listed}</EntityType>'
        sets += f'<EntitySet Name="{name}" EntityType="n.T{name}"/>'
    space = "http://docs.oasis-open.org/odata/ns/edm"
    return (
        f'<x:Edmx xmlns:x="{space}x"><x:DataServices><Schema xmlns="{space}" Namespace="n">{types}'
        f"<EntityContainer>{sets}</EntityContainer></Schema></x:DataServices></x:Edmx>"
    ).encode()


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def do_HEAD(self):
        providers = self.server.providers
        if self.path.split("/")[1] not in providers.dead | providers.headless:
            self.send_error(404)

    def do_POST(self):
        self.do_GET(self.rfile.read(int(self.headers["Content-Length"])))

    def do_GET(self, sent=b""):
        providers = self.server.providers
        providers.log.append(self.path)
        providers.agents.add(self.headers["User-Agent"])
        pending = next((v for part, v in providers.faults.items() if part in self.path and v), None)
        fault = pending.pop(0) if pending else None
        if fault == SILENCE:
            providers.waiting.set()
            providers.closing.wait(60)
        if fault in (HANG_UP, SILENCE) or self.path.split("/")[1] in providers.dead:
            return
        status, body = fault if isinstance(fault, tuple) else providers.answer(self.path, sent)
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        if status == 429:
            self.send_header("Retry-After", "7")
        self.end_headers()
        try:
            while fault == DRIP and body and not providers.closing.wait(0.02):
                self.wfile.write(body[:1])
                body = body[1:]
            self.wfile.write(body[: len(body) // 2] if fault == CUT_OFF else body)
        except ConnectionError:  # the client has given up
            pass
