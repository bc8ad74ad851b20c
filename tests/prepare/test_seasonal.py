import numpy as np
import pandas as pd
import pytest

from nkbr.errors import DataError, MissingDataError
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
    with pytest.raises(MissingDataError, match="three years"):
        adjust(smooth[:30], True)
    with pytest.raises(MissingDataError, match="2001-09"):
        adjust(smooth.drop(smooth.index[2]), True)
