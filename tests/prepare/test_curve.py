import numpy as np
import pandas as pd
import pytest

from nkbr.errors import MissingDataError
from nkbr.prepare.curve import flat_forward, from_prices, from_rates, month_ends
from nkbr.prepare.linking import link

DAY = pd.Timestamp("2020-03-31")


def test_the_curve_reprices_its_contracts():
    days, prices = [243, 1, 40, 700], [88324.26, 99950.0, 98000.0, 69000.0]
    contracts = pd.DataFrame({"date": DAY, "business_days": days, "settlement_pu": prices})
    curve = month_ends(from_prices(contracts), {str(n): n for n in days}).iloc[0]
    repriced = [100_000 * np.exp(-curve[str(n)] / 100 * n / 252) for n in days]
    np.testing.assert_allclose(repriced, prices, rtol=1e-12)
    assert 100 * np.expm1(curve["243"] / 100) == pytest.approx(13.741, abs=1e-4)


def test_the_forward_rate_is_flat_between_quotes():
    wanted = np.arange(100.0, 301)
    rates = flat_forward(np.array([100.0, 300]), np.array([10.0, 12]), wanted)
    np.testing.assert_allclose(np.diff(rates * wanted), 13)


def test_rates_beyond_the_last_quote_are_held_flat_and_marked():
    vertices = pd.DataFrame(
        {
            "date": [DAY - pd.Timedelta(days=1), DAY, DAY, DAY],
            "business_days": [2000, 0, 246, 255],
            "rate": [50, 99, 14.214, 14.235],
        }
    )
    curve = month_ends(from_rates(vertices), {"1y": 252, "last": 255, "5y": 1260}).loc["2020-03"]
    annual = 100 * np.expm1(curve[["shortest", "1y", "5y"]].astype(float) / 100)
    assert annual.tolist() == pytest.approx([14.214, 14.2282, 14.235], abs=1e-4)
    assert curve.filter(like="extrapolated").tolist() == [False, False, True]


def test_linking_keeps_the_old_growth_rates_and_the_new_levels():
    months = pd.period_range("2000-01", periods=5, freq="M")
    old, new = pd.Series([1.0, 2, 4, 4], months[:4]), pd.Series([30.0, 50, 60], months[2:])
    assert link(old, new, 2).tolist() == [10, 20, 30, 50, 60]
    with pytest.raises(MissingDataError, match="first 3 periods"):
        link(old, new, 3)


def test_every_real_contract_is_repriced_and_five_year_rates_are_the_known_ones(shared):
    contracts = pd.read_csv(shared / "data/brazil-2026/di1.csv", parse_dates=["date"])
    quotes = from_prices(contracts)
    for _, own in quotes.sort_values("business_days").groupby("date"):
        days = own["business_days"].to_numpy(dtype=float)
        prices = 1e5 * np.exp(-flat_forward(days, own["rate"].to_numpy(), days) * days / 25_200)
        np.testing.assert_allclose(prices, contracts.loc[own.index, "settlement_pu"], rtol=1e-12)
    five = month_ends(quotes, {"5y": 1260}).loc[["2010-12", "2019-12"], "5y"]
    assert (100 * np.expm1(five / 100)).tolist() == pytest.approx([11.950, 6.431], abs=5e-4)
