"""Users' files give the same series as a clean one, or a message that names the cause."""

import random
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from nkbr.config.series import load_catalogue
from nkbr.data.files import grid
from nkbr.data.files.series import read_series
from nkbr.data.files.table import read_table
from nkbr.data.importing import import_vintage
from nkbr.errors import DataError

PT = "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro"
NAMES = PT.split()
MONTH_FORMS = [
    *(
        lambda d, form=form: d.strftime(form)
        for form in "%Y-%m-%d %d/%m/%Y %m/%d/%Y %d.%m.%y %m/%Y %Y.%m %Y-%m %YM%m %Y%m %b-%y".split()  # noqa: SIM905
    ),
    lambda d: f"{d + pd.offsets.MonthEnd():%Y-%m-%d} 00:00:00",
    lambda d: f"{NAMES[d.month - 1][:3]}/{d:%y}",
    lambda d: f"{NAMES[d.month - 1]} de {d.year}",
    lambda d: f"{d.year}.{d.month:02}".rstrip("0"),
]
QUARTER_FORMS = [
    lambda d, form=form: form.format(y=d.year, q=d.quarter)
    for form in [
        "{y}Q{q}",
        "{y} T{q}",
        "{q}º trimestre {y}",
        "{q}º Trim. {y}",
        "{y}.{q}",
        "{y}0{q}",
    ]
]
ENCODINGS = ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


def write(content, name="ipca.csv"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(name)


def imported(content, name="ipca.csv"):
    vintage = import_vintage([write(content, name)], "v")
    return {s: vintage.series(s).rename(index=str).to_dict() for s in vintage.manifest["series"]}


def workbook(name, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
            if "%" in row:
                sheet.cell(sheet.max_row, 2).number_format = "0.00%"
    book.save(name)
    return Path(name)


def messy(rng, dates, values, forms):
    form, encoding, comma = rng.choice(forms), rng.choice(ENCODINGS), rng.random() < 0.5
    separator, style = rng.choice(";\t,"), rng.choice([",.2f", ".2f"])
    numbers = [format(value, style) for value in values]
    if comma:
        numbers = [number.translate(str.maketrans(",.", ".,")) for number in numbers]
    if encoding != "cp1252" and rng.random() < 0.5:
        numbers = [number.replace("-", "−") for number in numbers]
    rows = list(zip(map(form, dates), numbers, strict=True))[:: rng.choice([1, -1])]
    rows = rng.choice([[("Data", "Valor")], [("date", "value")], []]) + rows
    if rng.random() < 0.3:
        rows = list(zip(*rows, strict=True))
    rows.insert(rng.randrange(len(rows)), rng.choice([(), ("", "")]))
    rows = rng.choice([[], [("Série histórica, 1996 a 2020",), ()]]) + rows
    rows += rng.choice([[], [("Fonte", "IBGE")], [(), ("Nota: dados de 2020",)]])
    end = rng.choice(["", separator]) + rng.choice(["\n", "\r\n", "\r"])
    quoted = ([f'"{c}"' if separator in c else c for c in row] for row in rows)
    content = "".join(separator.join(row) + end for row in quoted)
    return rng.choice([str.upper, str.lower, str])(content).encode(encoding)


@pytest.mark.parametrize(
    ("name", "step", "forms"), [("ipca", "MS", MONTH_FORMS), ("gdp", "QS", QUARTER_FORMS)]
)
def test_any_mix_of_habits_gives_the_same_series(name, step, forms):
    catalogue = load_catalogue()
    for seed in range(250):
        rng = random.Random(seed)
        dates = pd.date_range(f"{rng.randint(1996, 2020)}", periods=rng.randint(5, 40), freq=step)
        values = [round(rng.uniform(-3000, 3000), 2) for _ in dates]
        content = messy(rng, dates, values, forms)
        (found,), _ = read_series(write(content, f"{name}.csv"), catalogue)
        table = found.table.sort_values("date")
        assert table["value"].tolist() == values, content
        assert table["date"].dt.to_period("M").tolist() == list(dates.to_period("M")), content


def test_mangled_files_never_crash():
    catalogue, dates = load_catalogue(), pd.date_range("2015", periods=6, freq="MS")
    refused = 0
    for seed in range(400):
        rng = random.Random(seed)
        content = bytearray(messy(rng, dates, [1.5] * 6, MONTH_FORMS))
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(len(content))
            content[at : at + rng.randint(0, 9)] = rng.choices(b'";,.\n\t-/019a \0\xff', k=2)
        file = write(bytes(content))
        for read in (read_table, lambda file: read_series(file, catalogue)):
            try:
                read(file)
            except DataError:
                refused += 1
    assert 100 < refused < 790


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("date,value\n", "no dates with numbers"),
        ("date,value\n18263,1\n18294,2\n18322,2\n", "line 2.*'18263' looks like a date"),
        ("<html></html>", "web page"),
        (b"\xd0\xcf\x11\xe0old", "not a readable xls workbook"),
        (b"PK\3\4broken", "not a readable xlsx"),
        ("date;value\n2015-01;1.234\n", "line 2, column 2: '1.234' can mean 1.234 or 1234"),
        ("date;value\n2015-01;1.5\n2015-02;1,5\n", "line 3.*different decimal marks"),
        ("date,value\n2015-01,0,5\n2015-02,1,5\n", "line 2.*more cells than the header"),
        ("date,value\n01/02/2015,1\n", "can be 01 February or 02 January"),
        ("date,value\n2015-01,1\n2015-13,2\n", "line 3.*'2015-13' is no date"),
        ("date,value\n201x-01,1\n2015-02,2\n2015-03,1\n", "line 2.*'201x-01' is not a date"),
        ("date,value\n2015-01,1\n2015-02,2\n,3\n", "line 4.*is not a date"),
        ("date,value\n2015-01,1\n2015-02,1O\n", "line 3, column 2: '1O' is not a number"),
        ("date,value\n2015-01,1\n2015-02,inf\n", "'inf' is not a number"),
        ('date,value\n2015-01,1\n"2015-02,2\n2015-03,3\n', "line 3: a quotation mark"),
        ("date,value\n2015-01,1\n2015-01,2\n", "2015-01 appears twice"),
        ("date,value\n2015Q1,1\n2015Q2,2\n", "quarterly, but ipca must be monthly"),
        ("date,value\n2015-01,4110.2\n", "outside -5 to 100.*'% a month'"),
        ("date,a,b\n2015-01,1,2\n", "several columns of numbers"),
        ("date,selic\n2015-01,1\n", "name says ipca but its header says selic"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(folder, content, message):
    with pytest.raises(DataError, match=f"ipca.csv: .*{message}"):
        imported(content)
    assert not (folder / "data").exists()


def test_a_wrong_unit_shows_in_the_median():
    rows = "".join(f"{month},0.9\n" for month in pd.period_range("2010-01", "2014-12", freq="M"))
    with pytest.raises(DataError, match=r"median since 1996 is 0\.9.*'% a year'"):
        imported(rows, "selic.csv")


def test_large_input_is_refused_unread(monkeypatch):
    with Path("ipca.csv").open("wb") as file:
        file.truncate(grid.MAX_BYTES + 1)
    with pytest.raises(DataError, match="over 20 MB"):
        read_table("ipca.csv")
    with pytest.raises(DataError, match="over 10,000,000 cells"):
        read_table(write("1;" * 5000 + "\n1" * 5000))
    monkeypatch.setattr(grid, "MAX_UNPACKED", 1000)
    with pytest.raises(DataError, match="unpacks to over"):
        read_table(workbook("a.xlsx", a=[["x"], [1]]))


def test_sgs_export_with_several_series(capsys):
    content = (
        "Data;433 - IPCA - Var. % mensal;4380 - PIB mensal - R$ (milhões);7 - Outra - Índice\n"
        "01/2015;1,24;474.246;1\n02/2015;-;466.790;2\nFonte;IBGE;BCB;B3\n"
    )
    assert imported(content.encode("latin-1"), "STP-1.csv") == {
        "ipca": {"2015-01": 1.24},
        "gdp_nominal": {"2015-01": 474246, "2015-02": 466790},
    }
    assert "left out the column '7 - Outra" in capsys.readouterr().out


def test_an_export_of_another_code_is_pointed_out(capsys):
    imported("Data;188 - INPC - Var. % mensal\n01/2015;1,48\n")
    assert "'188 - INPC - Var. % mensal', which is not among" in capsys.readouterr().out


@pytest.mark.parametrize(
    "body",
    [
        ";1º trimestre 2006;;2º trimestre 2006;\n;{g};{i};{g};{i}\nBrasil;130,1;120,2;131,3;121,4",
        ";Trimestre;{g};{i}\nBrasil;1º trimestre 2006;130,1;120,2\n;2º trimestre 2006;131,3;121,4",
        ";1º trimestre 2006;2º trimestre 2006\n{g};130,1;131,3\n{i};120,2;121,4",
    ],
    ids=["across", "down", "categories down"],
)
def test_sidra_export_in_any_arrangement(body):
    body = body.format(g="PIB a preços de mercado", i="Indústria - total")
    content = f'"Tabela 1621 - Série"\n{body}\n"Fonte: IBGE"\n"Notas"\n"1 - a\nb";2006\n'
    assert imported(content, "tabela1621.csv") == {
        "gdp": {"2006Q1": 130.1, "2006Q2": 131.3},
        "gdp_industry": {"2006Q1": 120.2, "2006Q2": 121.4},
    }


def test_sidras_dash_is_zero_in_a_percentage():
    content = (
        "Tabela 1737 - IPCA\nVariável - IPCA - Variação mensal (%)\n"
        ";maio 2010;junho 2010;julho 2010\nBrasil;0,43;-;...\n"
    )
    assert imported(content, "tabela1737.csv") == {"ipca": {"2010-05": 0.43, "2010-06": 0}}


def test_ipeadata_export_keeps_october():
    content = (
        "\ufeffData;Massa - R$ - Ipea - PNADC12_MRTHMD12;\n2015.09;300000,5;\n2015.10;300001;\n"
    )
    expected = {"real_wage_bill": {"2015-09": 300000.5, "2015-10": 300001}}
    assert imported(content, "ipeadata[1].csv") == expected


def test_a_daily_fred_export_is_averaged_over_whole_months():
    rows = "".join(f"{d:%Y-%m-%d},{d.month}0\n" for d in pd.bdate_range("2020-01-20", "2020-04-10"))
    expected = {"oil": {"2020-02": 20, "2020-03": 30}}
    assert imported(f"observation_date,DCOILWTICO\n{rows}", "fredgraph.csv") == expected


@pytest.mark.parametrize(
    "content",
    [
        "ano;mês;IPCA\n2015;1;1,24\n2015;fev;(0,5)\n",
        "series,date,value\nipca,2015-01,1.24\nipca,2015-02,-0.5\n",
        "sep=|\n|date|ipca|note\n0|2015-01|1.24%|\n1|2015-02|-0.5%|revised\n|Total|0.74|\n",
    ],
)
def test_other_layouts(content):
    assert imported(content, "any.csv") == {"ipca": {"2015-01": 1.24, "2015-02": -0.5}}


def test_workbooks():
    file = workbook(
        "book.xlsx",
        Notas=[["Sobre"]],
        IPCA=[["Título"], [], [2015.09, 0.0054, "%"], [2015.1, "0,82"]],
        Selic=[["data", "taxa"], [datetime(2015, 1, 1), 11.823], [datetime(2015, 2, 1), 12]],
    )
    assert imported(file.read_bytes(), "book.xlsx") == {
        "ipca": {"2015-09": 0.54, "2015-10": 0.82},
        "selic": {"2015-01": 11.823, "2015-02": 12},
    }
    with pytest.raises(DataError, match=r"sheet 'a', row 3, column 1.*no saved result"):
        read_table(workbook("b.xlsx", a=[["x"], [1], ["=A2+1"], [2]]))


def test_a_panel_from_a_spreadsheet():
    content = "Date;Business days;RATE\n31/01/2024;1.260;10,5\n31/01/2024;21;11,15\n"
    table = import_vintage([write(content, "pre_curve.csv")], "v").panel("pre_curve")
    assert table[["business_days", "rate"]].to_numpy().tolist() == [[21, 11.15], [1260, 10.5]]
    with pytest.raises(DataError, match="no column contract"):
        import_vintage([write(content, "di1.csv")], "w")


def test_table_with_dates_is_sorted_and_shows_skipped_periods():
    frame = read_table(write("Título\nData;y;Pi;e\n2015Q4;4;−1,5;\n2015Q2;;2;\n2015Q1;1;3;\n"))
    assert frame.index.equals(pd.period_range("2015Q1", "2015Q4", freq="Q"))
    assert list(frame) == ["y", "Pi", "e"]
    np.testing.assert_array_equal(frame["y"], [1, np.nan, np.nan, 4])
    np.testing.assert_array_equal(frame["Pi"], [3, 2, np.nan, -1.5])


def test_table_without_dates_keeps_its_rows():
    frame = read_table(write("y,r\n2001,0.5\n,\n2002,\n2003,1e-3\n"))
    np.testing.assert_array_equal(frame["y"], [2001, np.nan, 2002, 2003])
    np.testing.assert_array_equal(frame["r"], [0.5, np.nan, np.nan, 0.001])
    np.testing.assert_array_equal(read_table(write("y\n1\n\n2\n\n"))["y"], [1, np.nan, 2])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,2\n3,4\n", "add a header row"),
        ("y,y\n1,2\n", "two columns are named 'y'"),
        ("date,y\n2015Q1,1\n2015Q1,2\n2015Q2,2\n", "2015Q1 appears twice"),
        ("y,r\n1,2\noops,3\n", "line 3, column 1"),
    ],
)
def test_table_refusals(content, message):
    with pytest.raises(DataError, match=f"data.csv: .*{message}"):
        read_table(write(content, "data.csv"))
