"""Small invented files, each of which stands for a way to misread data."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from nkbr.cli.main import main
from nkbr.config.load import load_config
from nkbr.data.files.table import read_table
from nkbr.data.locate import verify
from nkbr.data.vintage import Vintage
from nkbr.errors import ConfigError, DataError
from nkbr.own.data import observations

CASES = Path(__file__).parent / "cases"
CONTROL = pd.read_csv(CASES / "q_ok.csv", index_col="date")
CONTROL.index = pd.PeriodIndex(CONTROL.index, freq="Q")


def observed(file, **options):
    return observations(CASES / file, ["pi", "y", "r"], **options)


@pytest.fixture
def store(capsys):
    """Import ``[SERIES=]FILE``, and return the vintage or None, and what was printed."""

    def run(what, *options, name="new"):
        series, equals, file = what.rpartition("=")
        status = main(
            ["data", "import", f"{series}{equals}{CASES / file}", "--name", name, *options]
        )
        vintage = None if status else Vintage.open(f"data/vintages/{name}")
        return vintage, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    "file", ["q_ok", "q_serial_desc", "q_roman_desc", "q_dash", "q_other_col", "q_units_row"]
)
def test_dated_files_equal_the_control(file):
    pd.testing.assert_frame_equal(observed(f"{file}.csv"), CONTROL)


@pytest.mark.parametrize("file", ["q_spaces_line.csv", "q_data.mat", "q_data.m", "q_R_table.txt"])
def test_undated_files_equal_the_control(file):
    pd.testing.assert_frame_equal(observed(file), CONTROL.reset_index(drop=True))


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("q_after_footer.csv", "line 19, column 1: numbers follow the line that names the source"),
        ("q_const.csv", "r is constant"),
        ("q_const2.csv", "r is constant"),
        ("q_two_sheets.xlsx", "'dados', 'notas' all hold numbers; choose one with --sheet"),
    ],
)
def test_refusals_for_estimation(file, message):
    with pytest.raises(DataError, match=message):
        observed(file)


@pytest.mark.parametrize("sheet", ["dados", "DADOS", "1", 1])
def test_a_sheet_is_chosen(sheet):
    pd.testing.assert_frame_equal(observed("q_two_sheets.xlsx", sheet=sheet), CONTROL)


def test_a_range_is_chosen_as_in_dynare():
    whole = pd.read_excel(CASES / "book.xlsx")
    assert observations(CASES / "book.xlsx", ["x"], range="A1:A81").equals(whole[:80])
    part = observations(CASES / "q_two_sheets.xlsx", ["y"], range="$B$1:C5")
    assert part["y"].tolist() == CONTROL["y"][:4].tolist()


def test_monthly_data_becomes_quarterly():
    months = pd.read_csv(CASES / "m_monthly.csv", index_col="date").to_numpy()
    quarters = observed("m_monthly.csv", quarterly=True)
    assert quarters.index.equals(pd.period_range("2015Q1", "2017Q4", freq="Q"))
    assert quarters.to_numpy() == pytest.approx(months.reshape(12, 3, 3).mean(axis=1))
    with pytest.raises(DataError, match="--quarterly needs monthly dates"):
        observed("q_data.mat", quarterly=True)


def test_ipeadatas_periods_across():
    assert read_table(CASES / "ipea_across.csv").loc["2015-01"].tolist() == [101.5]


@pytest.mark.slow
def test_the_command_takes_the_options(capsys):
    files = [str(CASES / name) for name in ("ar.mod", "q_two_sheets.xlsx")]
    quick = ["--out", "o", "--starts", "0", "--no-profile"]
    assert main(["estimate", *files, *quick, "--sheet", "dados"]) == 0
    found = pd.read_csv("o/estimates.csv", index_col="quantity")["value"]
    assert found[["a", "b"]].tolist() == pytest.approx([0.68221, 0.52943], abs=2e-5)


@pytest.mark.parametrize(
    ("what", "series", "first", "values"),
    [
        ("side_by_side.csv", "selic", "2016-01", [10, 10.25, 10.5, 10.75, 11, 11.25]),
        ("side_by_side.csv", "ipca", "2015-01", [n / 100 for n in range(30, 36)]),
        ("focus_daily.csv", "focus_ipca_12m", "2015-01", [5.1, 5.2, 5.3]),
        ("focus_ipca_12m=focus_daily.csv", "focus_ipca_12m", "2015-01", [5.1, 5.2, 5.3]),
        ("sidra_two.csv", "gdp_industry", "2020Q1", [110.5, 111.5, 112.5]),
        ("sidra_two.csv", "gdp", "2020Q1", [120.5, 121.5, 122.5]),
        ("ipca=year_by_month.csv", "ipca", "2015-01", [n / 100 for n in range(30, 66)]),
        ("year_once.csv", "ipca", "2015-01", [n / 100 for n in range(30, 44)]),
        ("gdp_roman.csv", "gdp", "2010Q1", list(range(100, 108))),
        ("unit_row.csv", "ipca", "2015-01", [0.3, 0.31, 0.32, 0.33]),
    ],
)
def test_imports(store, what, series, first, values):
    found = store(what)[0].series(series)
    assert found.index.equals(pd.period_range(pd.Period(first), periods=len(values)))
    assert found.tolist() == values


@pytest.mark.parametrize(
    ("what", "message"),
    [
        ("after_footer_1.csv", "line 8, column 1: numbers follow"),
        ("mixed_percent.xlsx", "row 32, column 2: 0.006 is not shown as a percentage"),
        ("sidra_state.csv", "its territory is Amazonas"),
        ("industrial_production=sidra_state.csv", "its territory is Amazonas"),
        ("ipca=long_named.csv", "choose ipca with --column"),
    ],
)
def test_refusals_on_import(store, what, message):
    vintage, said = store(what)
    assert vintage is None and message in said


def test_a_column_is_chosen(store):
    vintage, said = store("ipca=long_named.csv", "--column", "IPCA - Variação mensal")
    assert vintage.series("ipca").tolist() == [0.3, 0.31] and "acumulada no ano" in said


@pytest.mark.parametrize(
    "what", ["ipca=fraction_12.csv", "selic=selic_month_12.csv", "us_fed_funds=ff_fraction.csv"]
)
def test_a_wrong_unit_shows_in_a_short_series(store, what):
    vintage, said = store(what)
    name = what.partition("=")[0]
    assert f"Warning: {name}: its typical value" in said
    assert "but builtin has" in vintage.manifest["series"][name]["note"]


def test_an_update_warns_or_is_appended(store):
    _, said = store("ipca=update.csv", "--base", "builtin", name="short")
    assert "3 periods replace the 283 of builtin" in said and "--append" in said
    vintage, said = store("ipca=update.csv", "--base", "builtin", "--append")
    verify(vintage.folder)
    old, new = Vintage.open("data/vintages/builtin").series("ipca"), vintage.series("ipca")
    assert new[:"2026-07"].equals(old[:"2026-07"]) and new["2026-08":].tolist() == [
        0.31,
        0.32,
        0.33,
    ]
    assert "2 periods added to vintage builtin's, and 1 revised" in said


@pytest.mark.parametrize(
    ("file", "name", "message"),
    [
        ("twice.yaml", "open_economy.yaml", "'bootstrap' is repeated, on lines 1 and 3"),
        ("open_economy.yml", "open_economy.yml", r"open_economy\.yml would not be read"),
        ("open_economy.yml", "open.yml", r"open\.yml is not read"),
        ("open_economy.yml", "../config.yml", r"config\.yml would not be read"),
        ("open_economy.yml", "../series.yml", r"series\.yml would not be read"),
    ],
)
def test_settings_that_would_be_ignored(file, name, message):
    Path("config/studies").mkdir(parents=True)
    shutil.copy(CASES / file, Path("config/studies") / name)
    with pytest.raises(ConfigError, match=message):
        load_config({})


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16", "utf-16-le"])
def test_settings_in_windows_encodings(encoding):
    Path("config").mkdir()
    text = (CASES / "cp1252.yaml").read_text("cp1252")
    Path("config/config.yaml").write_text(text, encoding, newline="\r\n")
    assert load_config({})["effort"] == "smoke"
