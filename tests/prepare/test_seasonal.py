import numpy as np
import pandas as pd
import pytest

from nkbr.errors import DataError, MissingDataError
from nkbr.prepare import seasonal
from nkbr.prepare.seasonal import adjust


def parts(frequency, year):
    index = pd.period_range("2001-07", periods=8 * year, freq=frequency)
    noise = np.random.default_rng(0).normal(0, 0.1, len(index))
    smooth = pd.Series(np.linspace(-1, 1, len(index)) + noise, index, name="made_up")
    return smooth, 2 * np.sin(2 * np.pi * np.arange(len(index)) / year)


def test_a_known_additive_pattern_is_removed_from_a_rate():
    smooth, pattern = parts("M", 12)
    assert (adjust(smooth + pattern, additive=True) - smooth).abs().max() < 0.25


def test_a_known_multiplicative_pattern_is_removed_from_a_quarterly_level():
    smooth, pattern = parts("Q", 4)
    adjusted = adjust(np.exp((smooth + pattern) / 20), additive=False)
    assert (20 * np.log(adjusted) - smooth).abs().max() < 0.25


def test_failures_name_their_cure(tmp_path):
    smooth, _ = parts("M", 12)
    with pytest.raises(DataError, match="could not adjust made_up"):
        adjust(smooth, additive=False)  # negative values have no logarithm
    with pytest.raises(DataError, match="x13_binary"):
        adjust(smooth, True, str(tmp_path / "absent"))
    with pytest.raises(MissingDataError, match="40 months of made_up, which has 39"):
        adjust(smooth[:39], True)
    with pytest.raises(MissingDataError, match="2001-09"):
        adjust(smooth.drop(smooth.index[2]), True)


def test_forty_months_do_unless_the_model_needs_more():
    smooth, pattern = parts("M", 12)
    assert adjust((smooth + pattern)[:40], additive=True).notna().all()
    with pytest.raises(MissingDataError, match="over 40 periods"):
        adjust((smooth.cumsum() + pattern)[:40], additive=True)


def test_a_time_out_does_not_blame_the_path(monkeypatch):
    monkeypatch.setattr(seasonal, "TIMEOUT", 1e-6)
    with pytest.raises(DataError, match="did not finish made_up") as error:
        adjust(parts("M", 12)[0], additive=True)
    assert "x13_binary" not in str(error.value)
