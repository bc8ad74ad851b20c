"""Known series, written in any layout, come back whole or are refused; and no cell is lost."""

import random
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt

from nkbr.config.series import load_catalogue
from nkbr.data.files.options import Reading
from nkbr.data.files.series import read_series
from nkbr.data.files.table import read_table
from nkbr.data.importing import import_vintage
from nkbr.errors import DataError
from nkbr.own.data import observations

MONTHS = ["jan", "fev", "mar", "abr", "mai", "jun", "jul", "ago", "set", "out", "nov", "dez"]
ROMAN = ["I", "II", "III", "IV"]
SERIAL = lambda p: str((p.start_time - datetime(1899, 12, 30)).days)  # noqa: E731
FORMS = {
    "M": [
        str,
        SERIAL,
        lambda p: p.strftime("%m/%Y"),
        lambda p: p.strftime("%Y%m"),
        lambda p: f"{p.year}-{p.month}",
        lambda p: f"{MONTHS[p.month - 1]}/{p.year}",
        lambda p: f"{p.year + (p.month - 1) / 12:.3f}",
    ],
    "Q": [
        str,
        SERIAL,
        lambda p: f"{p.year}.{ROMAN[p.quarter - 1]}",
        lambda p: f"{p.year}-{p.quarter}",
        lambda p: f"0{p.quarter}/{p.year}",
        lambda p: f"{p.year}{p.quarter}",
        lambda p: f"{p.year + (p.quarter - 1) / 4:g}",
        lambda p: f"{p.end_time:%d/%m/%Y}",
    ],
}


def write(content, name="data.csv"):
    Path(name).write_text(content, encoding="utf-8")
    return Path(name)


def part(period):
    return MONTHS[period.month - 1] if period.freqstr == "M" else f"{period.quarter}º trim"


def wide(rng, series, form):
    dates = sorted({period for values in series.values() for period in values})
    rows = [[form(p), *(values.get(p, "") for values in series.values())] for p in dates]
    units = [["", *["índice"] * len(series)]] * rng.randint(0, 1)
    return [
        [rng.choice(["data", "Date", "Período"]), *series],
        *units,
        *rows[:: rng.choice([1, -1])],
    ]


def across(rng, series, form):
    return [list(row) for row in zip(*wide(rng, series, form), strict=True)]


def side_by_side(rng, series, form):
    gap, order = [""] * rng.randint(0, 1), rng.choice([1, 1, -1])
    parts = [[("data", name), *((form(p), v) for p, v in s.items())] for name, s in series.items()]
    return [
        [c for pairs in parts for c in [*(pairs[i] if i < len(pairs) else ("", ""))[::order], *gap]]
        for i in range(max(map(len, parts)))
    ]


def long(rng, series, form):
    rows = [[name, form(p), v] for name, values in series.items() for p, v in values.items()]
    return [["série", "data", "valor"], *rows]


def stacked(rng, series, form):
    tables = [[*wide(rng, {name: s}, form), ["Fonte: IBGE"], []] for name, s in series.items()]
    return [row for table in tables for row in table]


def year_once(rng, series, form):
    rows, seen = [["ano", rng.choice(["", "período"]), *series]], None
    for period in sorted({period for values in series.values() for period in values}):
        year, seen = str(period.year) * (period.year != seen), period.year
        rows.append([year, part(period), *(values.get(period, "") for values in series.values())])
    return rows


def years_down(rng, series, form):
    rows = []
    for name, values in series.items():
        first, last = min(values), max(values)
        years = [
            pd.period_range(f"{year}-01", f"{year}-12", freq=first.freq)
            for year in range(first.year, last.year + 1)
        ]
        rows += [["série", "Ano", *map(part, years[0])]] * (not rows)
        rows += [[name, str(y[0].year), *(values.get(p, "") for p in y)] for y in years]
    return rows


LAYOUTS = [wide, across, side_by_side, long, stacked, year_once, years_down]


def made_up(seed):
    rng = random.Random(seed)
    unit, layout = rng.choice("MQ"), LAYOUTS[seed % len(LAYOUTS)]
    known, year = {}, rng.randint(1996, 2018)
    for name in {"M": ["ibc_br", "reer"], "Q": ["gdp", "gdp_industry"]}[unit]:
        first = pd.Period(f"{year}-01", unit) + rng.randint(0, 14)
        known[name] = {
            first + i: rng.randint(5000, 250000) / 100 for i in range(rng.randint(6, 20))
        }
    mark = rng.choice(".,")
    texts = {n: {p: f"{v:.2f}".replace(".", mark) for p, v in s.items()} for n, s in known.items()}
    rows = rng.choice([[], [["Séries de 2020"], []]]) + layout(rng, texts, rng.choice(FORMS[unit]))
    return rng, known, rows + rng.choice([[], [["Nota: preliminar"]], [["Fonte", "BCB"]]])


def read_both_ways(rows, catalogue):
    """What `import` and `estimate` each read, and what they said."""
    file = write("\n".join(";".join(row) for row in rows))
    found, notes = read_series(file, catalogue)
    unit = "Q" if found[0].name.startswith("gdp") else "M"
    tables = {f.name: f.table.dropna().set_index("date")["value"].to_period(unit) for f in found}
    frame = read_table(file, list(tables), say=notes.append)
    columns = {name: frame[name].dropna().to_dict() for name in frame}
    return {name: values.to_dict() for name, values in tables.items()}, columns, notes


@pytest.mark.slow
def test_any_layout_gives_the_known_series():
    catalogue = load_catalogue()
    for seed in range(140):
        _, known, rows = made_up(seed)
        assert read_both_ways(rows, catalogue) == (known, known, []), (seed, rows)


@pytest.mark.slow
def test_a_spoilt_layout_is_read_rightly_or_refused_or_named():
    catalogue, outcomes = load_catalogue(), []
    for seed in range(210):
        rng, known, rows = made_up(seed)
        at = rng.choice([i for i, row in enumerate(rows) if any(c[:1].isdigit() for c in row)])
        if (fault := rng.randrange(3)) == 0:
            rows.insert(at, [rng.choice(["Fonte: IBGE", "Total", "continua"])])
        else:
            column = rng.choice([i for i, cell in enumerate(rows[at]) if cell[:1].isdigit()])
            rows[at][column] = rows[at][column] + "x" if fault == 1 else "erro"
        try:
            imported, estimated, notes = read_both_ways(rows, catalogue)
        except DataError:
            outcomes.append("refused")
            continue
        outcomes.append("read")
        for found in (imported, estimated):
            assert all(found[name].items() <= known[name].items() for name in found), (seed, rows)
            assert found == known or notes, (seed, rows)
    assert set(outcomes) == {"read", "refused"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("t,y\n2015 sem 2,1\n2015 sem 1,2\n", "line 2, column 1: '2015 sem 2' looks like a date"),
        ("mes,y\njan,1\nfev,2\n", "'jan' looks like a date"),
        ("period,y\n3,1\n2,2\n1,4\n", "looks like a date"),
        ("date,y\n2015-1,1\n2015-2,2\n2016-1,1\n2016-2,3\n", "half-years"),
        ("ano,mes,y\n2015,11,1\n,12,2\n,1,3\n", "line 4.*may be in another year"),
        ("date,y\n2015,9\n2015-02,2\n2015-03,2\n", "line 2.*a whole year among other dates"),
        ("a,y,b,r\n2015Q1,1,2016Q1,2\n2015Q2,1,2016Q2,2\n", "'a' and 'b' both hold dates"),
        (",y\n1,1\n2,3\nMean,2\n", "line 4.*'Mean' is no observation"),
        ("date,y\n2015Q1,1\n#REF!,2\n2015Q3,2\n", "line 3.*'#REF!' is not a date"),
        ("Ano;y\n2.015;1,5\n2.016;2\n2.017;2\n", "looks like a date"),
        ("y\n1\n2\nFonte: x\n3\n", "line 5.*numbers follow"),
        ("date;y\n2015Q1;0,5%\n2015Q2;0,006\n", "line 3.*not shown as a percentage"),
        ("date,y\n02/01/2015,1\n05/01/2015,1\n06/01/2015,1\n", "--date-order"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(DataError, match=message):
        read_table(write(content))


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("date,y\n2015Q1,1\n2015Q2,2\nTotal,3\n", "line 4, column 1 ('Total 3')"),
        ("date,y\n2015Q1,1\n#2015Q2,9\n2015Q2,2\n", "line 3"),
        ("y\n1\n2\n3O\n", "line 4, column 1 ('3O')"),
        ("y\n1O\n1\n2\n", "'y' is taken from the column '1O'"),
        ("peso,0.3\ndate,y\n2015Q1,1\n2015Q2,2\n", "line 1, column 1 ('peso 0.3')"),
        ("date,y,z\n2015Q1,1,a\n2015Q2,2,b\n", "columns not used: 'z'"),
        ("y,z\n1,1\n,\n2,2\n", "line 3 is empty"),
        ("date,y\n2015Q1,1\n2015Q2,2\nFonte: x\nlambda,1600\n", "line 5"),
    ],
)
def test_what_is_left_out_is_named(content, note):
    notes = []
    assert read_table(write(content), ["y"], say=notes.append)["y"].dropna().tolist() == [1, 2]
    assert note in " ".join(notes)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("date;y\n01/02/2015;1.234\n", {"date_order": "mdy", "decimal": ","}, {"2015-01-02": 1234}),
        ("t,y\n2015 sem 2,1\n2015 sem 1,2\n", {"date_column": "none"}, {"0": 1, "1": 2}),
        ("a,x,b,y\n2015,1,2016,2\n2016,1,2017,3\n", {"date_column": "b"}, {"2016": 2, "2017": 3}),
        ("ano,mes,dia,y\n2015,3,2,1\n2015,3,3,2\n", {}, {"2015-03-02": 1, "2015-03-03": 2}),
        ("Ano,Mês,y\n2015,,\n,jan,1\n,fev,2\n", {}, {"2015-01": 1, "2015-02": 2}),
        ("date,y\n2015 nov,1\ndez,2\n2016 jan,3\n", {}, {"2015-11": 1, "2015-12": 2, "2016-01": 3}),
        ("date,y\n2015.1,1\n2015.11,2\n", {}, {"2015-10": 1, "2015-11": 2}),
        (",2015,\n,jan,fev\ny,1,2\n", {}, {"2015-01": 1, "2015-02": 2}),
        ("year,month,y\n2015.0,1.0,5\n,2.0,4\n", {}, {"2015-01": 5, "2015-02": 4}),
        ("period,y\n1,5\n2,4\n3,6\n", {}, {"0": 5, "1": 4, "2": 6}),
    ],
)
def test_options_and_rarer_layouts(content, options, expected):
    found = read_table(write(content), ["y"], Reading(**options))["y"]
    assert {str(when)[:10]: value for when, value in found.items()} == expected


def test_quarterly_beside_monthly_series():
    file = write("date,p,date,y\n2015-01,1,2015Q1,7\n2015-02,2,2015Q2,8\n2015-03,6,,\n")
    assert read_table(file)["y"].dropna().index.astype(str).tolist() == ["2015-03", "2015-06"]
    assert observations(file, ["p", "y"], quarterly=True).loc["2015Q1"].tolist() == [3, 7]


def test_an_xls_workbook():
    book = xlwt.Workbook()
    book.add_sheet("notas").write(0, 0, "Sobre")
    sheet = book.add_sheet("dados")
    sheet.write(0, 0, "data")
    sheet.write(0, 1, "ipca")
    for month in (1, 2):
        sheet.write(month, 0, datetime(2015, month, 1), xlwt.easyxf(num_format_str="mmm-yy"))
        sheet.write(month, 1, 0.0120 + month / 1e4, xlwt.easyxf(num_format_str="0.00%"))
    book.save("old.xls")
    found = import_vintage([Path("old.xls")], "v").series("ipca")
    assert found.rename(index=str).to_dict() == {"2015-01": 1.21, "2015-02": 1.22}
    with pytest.raises(DataError, match="no sheet 'x'; choose one of 'notas', 'dados'"):
        read_table("old.xls", reading=Reading(sheet="x"))


@pytest.mark.parametrize(
    "dated",
    [
        lambda f: f,
        lambda f: f.to_timestamp(how="end")[::-1],
        lambda f: f.reset_index(),
        lambda f: f.rename(index=str).astype("Float64"),
        lambda f: f.assign(year=f.index.year, quarter=f.index.quarter).set_index(
            ["year", "quarter"]
        ),
    ],
)
def test_a_dataframe_is_read_like_a_file(dated):
    index = pd.period_range("2015Q1", periods=5, freq="Q", name="date")
    frame = pd.DataFrame({"y": [np.nan, 1 / 3, np.nan, 2e-9, 5]}, index)
    pd.testing.assert_frame_equal(observations(dated(frame), ["y"]), frame, check_exact=True)
    plain = frame.reset_index(drop=True)
    pd.testing.assert_frame_equal(observations(plain, ["y"]), plain, check_exact=True)


DAYS = pd.bdate_range("2015-01-01", "2015-02-28")


def stored(*files):
    vintage = import_vintage(files, "v")
    return {s: vintage.series(s).rename(index=str).to_dict() for s in vintage.manifest["series"]}


def test_focus_site_exports_are_joined_and_give_next_months_forecast():
    head = "IPCA - variação % - Mediana - Mensal\nData;jan/2015;fev/2015;mar/2015\n"
    rows = [f"{day:%d/%m/%Y};{'0,9' if day.month == 1 else ' '};0,8;0,7\n" for day in DAYS]
    files = write(head + "".join(rows[:30]), "a.csv"), write(head + "".join(rows[30:]), "b.csv")
    assert stored(*files) == {"focus_ipca_next_month": {"2015-01": 0.8, "2015-02": 0.7}}


def test_focus_service_export():
    rows = [
        f"{index},{day:%Y-%m-%d},{smooth},9,{6 + (index + smooth != 'IPCAS') + base},{base}"
        for day in DAYS
        for index in ("IPCA", "IGP-M")
        for smooth in "NS"
        for base in (0, 1)
    ]
    file = write("\n".join(["Indicador,Data,Suavizada,Media,Mediana,baseCalculo", *rows]))
    assert stored(file) == {"focus_ipca_12m": {"2015-01": 6, "2015-02": 6}}


def test_days_are_averaged_into_a_rate_but_not_into_a_flow():
    content = "".join(f"{day:%d/%m/%Y};{day.month + 1},5\n" for day in DAYS)
    with pytest.raises(DataError, match=r"dates are daily.*mean_of_days"):
        stored(write(content, "ipca.csv"))
    assert stored(write(content, "brl_usd.csv")) == {"brl_usd": {"2015-01": 2.5, "2015-02": 3.5}}


def test_sidra_with_several_variables_and_territories():
    def table(variable, level):
        return (
            f"Tabela 8888 - Produção\nVariável - {variable}\nSeções - 1 Indústria geral\n"
            f"Brasil e UF;Mês\nBrasil e UF;janeiro 2020;fevereiro 2020\nSão Paulo;70,5;71,5\n"
            f"Brasil;{level},5;{level},7\nFonte: IBGE\n\n"
        )

    content = table("Número-índice (2022=100)", 90) + table("Número-índice com ajuste sazonal", 99)
    assert stored(write(content + "Legenda\n0;Zero\n")) == {
        "industrial_production_nsa": {"2020-01": 90.5, "2020-02": 90.7},
        "industrial_production": {"2020-01": 99.5, "2020-02": 99.7},
    }


def test_a_stated_unit_must_be_the_series():
    with pytest.raises(DataError, match="is in '% a month', but selic must be in '% a year'"):
        stored(write("data;selic\n;% a.m.\n2015-01;0,94\n"))
