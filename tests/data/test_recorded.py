"""Every recorded reply and export is read correctly, or rejected for the right reason."""

from datetime import date

import pandas as pd
import pytest

from nkbr.data.files.formats import read_grids
from nkbr.data.files.layout import find_tables
from nkbr.data.files.options import AUTOMATIC
from nkbr.data.files.series import value_columns
from nkbr.data.importing import import_vintage
from nkbr.data.providers import b3_files, focus, fred, ibge, ipeadata, sgs
from nkbr.data.providers.http import Reply
from nkbr.errors import DataError


def reply(parse, *more, status=200):
    return lambda file: parse(Reply(file.read_bytes(), status), *more)


def export(file):
    notes = []
    grids = read_grids(file, AUTOMATIC, notes.append)
    (column,) = value_columns(find_tables(grids, AUTOMATIC, notes.append, dated=True))
    assert not notes
    return column.read(None)


def curve(file):
    day = date.fromisoformat(file.name.split("_")[2][:8])
    return b3_files.reference_rates(file.read_bytes(), day).rename(columns={"rate": "value"})


def unsmoothed(file):
    """The recording holds no smoothed row, so its plain ones are relabelled."""
    body = file.read_bytes().replace(b'"N"', b'"S"')
    return focus.medians(focus.parse(Reply(body), "12_months"), "12_months", "IPCA")


# How each is read, its number of values, and its first date and value.
READ = {
    "sgs_433_monthly.json": (reply(sgs.parse), 7, "2026-01-01", 0.33),
    "sgs_daily.json": (reply(sgs.parse), 24, "2012-12-31", 0.027927),
    "sgs_4390_ultimos_descending.json": (reply(sgs.parse), 3, "2026-10-01", 0.36),
    "sgs_226_datafim.json": (reply(sgs.parse), 3, "2026-10-08", 0.1212),
    "sgs_api_formato_csv.csv": (export, 24, "2020-11-01", 0.41),
    "sgs_web_export_monthly.csv": (export, 201, "2000-01-01", 46.71),
    "sgs_web_export_daily_english.csv": (export, 29, "2000-09-25", 16.5),
    "focus_inflacao12meses.json": (unsmoothed, 3, "2026-08-28", 4.3455),
    "sidra_8888_monthly.json": (reply(ibge.parse, "Número-índice"), 6, "2026-02-01", 92.80076),
    "sidra_1620_quarterly.json": (reply(ibge.parse, "Número-índice"), 8, "2024-07-01", 195.1),
    "ibge_v3_flat_6318.json": (reply(ibge.parse, "Mil pessoas"), 3, "2026-05-01", 108768),
    "sidra_web_export_1620.csv": (export, 8, "2024-07-01", 195.1),
    "sidra_web_export_1737_resaved.csv": (export, 127, "2012-03-01", 0.21),
    "ipeadata_values.json": (reply(ipeadata.parse, "BM12_TJOVER12"), 4, "1974-01-01", 1.46),
    "ipeadata_web_export_daily.csv": (export, 21, "1994-07-04", 3580.8),
    "fred_GDPC1.csv": (reply(fred.parse, "GDPC1"), 314, "1947-01-01", 2182.681),
    "fred_T10Y2Y_blank_missing.csv": (reply(fred.parse, "T10Y2Y"), 38, "1976-06-01", 0.68),
    "fred_CPIAUCSL_old_header.csv": (reply(fred.parse, "CPIAUCSL"), 24, "1947-01-01", 21.48),
    "fred_CPIAUCSL_gap_2025_10.csv": (export, 23, "2024-06-01", 313.044),
    "b3_TaxaSwap_20000114.txt": (curve, 41, "2000-01-14", 18.32),
    "b3_TaxaSwap_20261106_PRE.txt": (curve, 18, "2026-11-06", 13.65),
}
REJECTED = {
    "sgs_406_window.json": (reply(sgs.parse, status=406), "so long a window"),
    "sgs_400_bad_date.json": (reply(sgs.parse, status=400), "Invalid initial date"),
    "sgs_200_error_page.html": (reply(sgs.parse), "Requisição inválida.*check the code"),
    "focus_400_bad_filter.txt": (reply(focus.parse, "12_months", status=400), "'Naoexiste'"),
    "sidra_400_bad_table.txt": (reply(ibge.parse, status=400), "Tabela inválida"),
    "sidra_400_bad_variable.txt": (reply(ibge.parse, status=400), "99999 inexistente"),
    "ibge_v3_500.json": (reply(ibge.parse, status=500), "status 500"),
    "ipeadata_empty.json": (reply(ipeadata.parse, "X"), "no values"),
    "b3_TaxaSwap_20141212_APR.txt": (curve, "no curve PRE"),
}
SETTLEMENTS = ["b3_DI1_settlements_20230202.csv", "b3_DI1_settlements_20260112.csv"]
EMPTY, REPORT = "sgs_404_no_values.json", "b3_SPRD260112_inner.zip"


@pytest.fixture
def recorded(shared):
    return shared / "providers/responses"


def test_no_recording_is_left_out(recorded):
    covered = {*READ, *REJECTED, *SETTLEMENTS, EMPTY, REPORT, "SOURCES.csv"}
    assert {file.name for file in recorded.iterdir()} == covered


@pytest.mark.parametrize("name", READ)
def test_read(recorded, name):
    read, count, day, value = READ[name]
    table = read(recorded / name).dropna()
    assert (len(table), table["date"].iloc[0]) == (count, pd.Timestamp(day))
    assert table["value"].iloc[0] == value


@pytest.mark.parametrize("name", REJECTED)
def test_rejected(recorded, name):
    read, reason = REJECTED[name]
    with pytest.raises(DataError, match=reason):
        read(recorded / name)


def test_an_empty_window(recorded):
    assert reply(sgs.parse, status=404)(recorded / EMPTY).empty


def test_sidra_export_and_reply_agree(recorded):
    from_api = reply(ibge.parse)(recorded / "sidra_1620_quarterly.json")
    assert export(recorded / "sidra_web_export_1620.csv").equals(from_api)


@pytest.mark.parametrize("name", SETTLEMENTS)
def test_prices_follow_from_rates_on_the_dated_holiday_list(recorded, name):
    rows = [
        b3_files.contract_row(date.fromisoformat(r.TradDt), r.TckrSymb, r.AdjstdQt, r.OpnIntrst)
        | {"rate": r.AdjstdQtTax}
        for r in pd.read_csv(recorded / name).itertuples()
    ]
    assert len(rows) > 30 and not b3_files.mispriced(pd.DataFrame(rows)).any()


def test_price_report(recorded):
    content = b3_files.unpack(Reply((recorded / REPORT).read_bytes()))
    table = b3_files.settlements(content, date(2026, 1, 12))
    expected = pd.read_csv(recorded / SETTLEMENTS[1], index_col="TckrSymb")["AdjstdQt"]
    assert dict(zip("DI1" + table["contract"], table["settlement_pu"], strict=True)) == dict(
        expected
    )


def test_exports_are_recognised_by_their_codes(recorded):
    names = ["sidra_web_export_1737_resaved.csv", "fred_GDPC1.csv", "fred_CPIAUCSL_old_header.csv"]
    vintage = import_vintage([recorded / name for name in names], "exports")
    assert list(vintage.manifest["series"]) == ["ipca", "us_gdp", "us_cpi"]
    with pytest.raises(DataError, match="SERIES=FILE"):  # unadjusted, so it is not `gdp`
        import_vintage([recorded / "sidra_web_export_1620.csv"], "other")
