import pytest

from nkbr.errors import MissingDataError
from nkbr.studies.common.samples import cut


def test_too_short_an_overlap_names_each_series_span(brazil):
    series = {"ipca": brazil.series("ipca"), "selic": brazil.series("selic").loc["2024-01":]}
    with pytest.raises(MissingDataError, match=r"needs 20 periods.*selic 2024-01 to.*selic\.csv"):
        cut(brazil, series, "1999Q3")
