"""Series are checked against their other releases and against each other."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from nkbr.data.builtin import builtin_series
from nkbr.data.importing import import_vintage
from nkbr.data.locate import verify
from nkbr.data.relations import RELATIONS, cross_checked, warnings
from nkbr.data.store import Item
from nkbr.errors import DataError


def values(name):
    return builtin_series()[name].table.set_index("date")["value"]


def store(name, series, vintage="v", **options):
    said = []
    series.to_csv(f"{name}.csv")
    return import_vintage([Path(f"{name}.csv")], vintage, say=said.append, **options), " ".join(
        said
    )


def findings(items, **changes):
    said, items = [], dict(items)
    for name, series in changes.items():
        items[name] = replace(items[name], table=series.rename("value").reset_index())
    cross_checked(items, said.append)
    return " ".join(said)


def test_builtin_passes_every_cross_check():
    assert findings(builtin_series()) == ""


def test_a_deflated_wage_bill_and_swapped_parts_are_caught():
    real = (values("real_wage_bill") / (1 + values("ipca") / 100).cumprod()).dropna()
    assert "real_wage_bill looks real" in findings(builtin_series(), real_wage_bill=real)
    swapped = {"ipca_free": values("ipca_administered"), "ipca_administered": values("ipca_free")}
    assert "free prices weigh 0.2" in findings(builtin_series(), **swapped)
    late = values("ipca").shift(1).dropna()
    assert "not between its parts" in findings(builtin_series(), ipca=late)


def test_every_relation_holds_on_the_long_vintage_and_can_fail(brazil):
    assert warnings(brazil) == []
    items = {n: Item(brazil.table(n), about) for n, about in brazil.manifest["series"].items()}
    curve = items["di1"].table.assign(rate=5.0)[["date", "business_days", "rate"]]
    items["pre_curve"] = replace(items["di1"], table=curve)
    for first, *others in map(str.split, RELATIONS):
        table = items[first].table.copy()
        value = {"di1": "settlement_pu", "pre_curve": "rate"}.get(first, "value")
        table[value] = table[value].to_numpy()[::-1] / 10
        if first == "pme_real_earnings":
            table[value] *= 1.01**table.index
        related = {name: items[name] for name in others} | {
            first: replace(items[first], table=table)
        }
        assert f"{first} disagrees with {' and '.join(others)}" in findings(related)


def test_a_finding_is_stored_and_goes_when_it_is_mended():
    store("selic", values("selic"), "base")
    days = pd.Series(0.05, pd.bdate_range("2015-01-01", "2015-01-20", name="date"), name="value")
    wrong, said = store("cdi", days, "wrong", base="base")
    assert "cdi disagrees with selic" in said and len(warnings(wrong)) == 1
    assert "cross-check" in wrong.manifest["series"]["cdi"]["note"]
    mended, _ = store("selic", values("selic")["2015-01":"2015-01"] * 0 + 0.05, base="wrong")
    assert "cross-check" not in mended.manifest["series"]["cdi"]["note"]


def test_another_base_year_passes_but_another_series_or_a_shift_does_not():
    assert store("ibc_br", 1.4 * values("ibc_br"))[1] == ""
    assert "correlation of" in store("ibc_br", values("reer"), "other")[1]
    assert "correlation of" in store("gdp", values("gdp").shift(1).dropna(), "late")[1]


def test_appending_revises_and_keeps_both_files():
    gdp = values("gdp")
    store("gdp", gdp[:-2], "old")
    revised = gdp[-4:] + 0.5
    new, said = store("gdp", revised, base="old", append=True)
    verify(new.folder)
    assert new.series("gdp").tolist() == [*gdp[:-4], *revised]
    assert "2 periods added to vintage old's, and 2 revised" in said
    assert len(set(new.manifest["raw"].values())) == 2


def test_appending_refuses_another_base_year_or_unit():
    for name, factor in {"gdp": 0.8, "selic": 1 / 12}.items():
        store(name, values(name), name)
        with pytest.raises(DataError, match="two units or base years"):
            store(name, factor * values(name)[-6:], base=name, append=True)
    with pytest.raises(DataError, match="needs --base"):
        store("gdp", values("gdp"), append=True)
