"""The monthly data of the Phillips-curve study, with every stand-in named."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from nkbr.config.base import Span
from nkbr.data.vintage import Vintage
from nkbr.errors import MissingDataError
from nkbr.prepare.frequency import log_price_level
from nkbr.prepare.linking import link
from nkbr.prepare.seasonal import adjust
from nkbr.prepare.trends import percent_gap
from nkbr.results import Bundle, merge, notice
from nkbr.studies.common.samples import SHORTEST, cut, fetch, longest, span_row, too_short
from nkbr.studies.phillips_curve.settings import Design, Family

PME = ["pme_employed", "pme_real_earnings", "gdp_nominal"]
PNADC = ["pnadc_wage_bill", "pnadc_earnings", "gdp_nominal"]
WAGE_BILL = ["real_wage_bill", "ibc_br"]  # the bill is nominal, despite its name
PRICES = {"ic_br": ["ic_br"], "commodities_usd": ["ic_br", "brl_usd"], "oil": ["oil"]}
SHORTFALL = 6  # months by which labour data may end before the paper's sample does
STAND_INS = {
    "pme_real_earnings": "The paper's nominal usual earnings are no longer published. Real"
    " effective earnings (pme_real_earnings) times the IPCA index stand in for them.",
    "pnadc_wage_bill": "From its first month, the national PNAD Contínua stands in for the"
    " discontinued metropolitan survey (PME); where both are used, growth rates link them. It"
    " reports moving quarters, so its labour share and wages are smoother.",
    "real_wage_bill": "The wage bill (real_wage_bill, which is nominal despite its name), deflated"
    " by IPCA and divided by IBC-Br, stands in for the labour share. The bill's own growth, which"
    " includes that of employment, stands in for wage inflation.",
    "focus_ipca_12m": "The monthly equivalent of the 12-month Focus forecast (focus_ipca_12m)"
    " stands in for the forecast of next month's inflation.",
    "brl_usd": "IC-Br in dollars (ic_br over brl_usd) stands in for the proprietary CRB index.",
}
Column = tuple[pd.Series, list[str]]  # the values, and the series that they come from


def _growth(level: pd.Series, months: int = 1) -> pd.Series:
    return (100 * (level / level.shift(months, freq="M") - 1)).dropna()


@dataclass
class Sample:
    """One sample's variables. Each is adjusted and detrended on these dates alone."""

    vintage: Vintage
    design: Design
    name: str
    binary: str | None

    def __post_init__(self) -> None:
        self.surveys = [keys for keys in (PME, PNADC) if all(map(self.vintage.has, keys))]
        if self.name == "paper":
            self.surveys = [PME]
        following = "focus_ipca_next_month"
        self.forecast = following if self.vintage.has(following) else "focus_ipca_12m"
        self.columns: dict[tuple[object, ...], Column] = {}

    @cached_property
    def span(self) -> Span:
        """The paper's dates, or the longest that prices, labour and the instruments cover."""
        surveys = self.surveys or [WAGE_BILL]
        ends = [longest(fetch(self.vintage, k), self.design.full_from) for k in surveys]
        if self.name == "paper":
            paper = self.design.paper
            early = 0 < (pd.Period(paper.end) - ends[0][1]).n <= SHORTFALL
            return Span(start=paper.start, end=str(ends[0][1])) if early else paper
        others = filter(self.vintage.has, [self.forecast, "industrial_production", "ic_br"])
        series = fetch(self.vintage, ["ipca", *others])
        first, last = longest(series, str(ends[0][0]))
        if self.vintage.has("ic_br") and self.vintage.series("ic_br").index[0] == first:
            first += 1  # its change needs the month before
        last = min(last, ends[-1][1])
        if (last - first).n + 1 < SHORTEST["M"]:
            raise too_short(self.vintage, series | fetch(self.vintage, surveys[-1]), first)
        return Span(start=str(first), end=str(last))

    def within(self, series: dict[str, pd.Series], span: Span | None = None) -> list[pd.Series]:
        """The series over the sample, or an error that names the dates that they lack."""
        return list(cut(self.vintage, series, span or self.span).values())

    @cached_property
    def ipca(self) -> pd.Series:
        """Inflation over the sample, unadjusted."""
        return self.within(fetch(self.vintage, ["ipca"]))[0]

    def _survey(self, names: list[str], span: Span) -> list[pd.Series]:
        """The adjusted labour share and nominal earnings, by one of the two labour surveys."""
        series = fetch(self.vintage, names)
        if names == PNADC:  # moving quarters
            output = series["gdp_nominal"]
            series["gdp_nominal"] = sum(output.shift(k, freq="M") for k in range(3)) / 3
        bill, earnings, output = self.within(series, span)
        if names == PME:  # the first series counts workers, and the second is in real terms
            earnings = earnings * np.exp(log_price_level(self.ipca) / 100).loc[earnings.index]
            bill = bill * earnings
        levels = {f"the labour share by {names[0]}": bill / output, names[1]: earnings}
        return [adjust(one.rename(name), False, self.binary) for name, one in levels.items()]

    @cached_property
    def labour(self) -> tuple[pd.Series, pd.Series, list[str]]:
        """The labour share, wage inflation, and their sources."""
        if not self.surveys:
            bill, output = self.within(fetch(self.vintage, WAGE_BILL))
            prices = np.exp(log_price_level(self.inflation()[0]) / 100)
            return bill / prices / output, _growth(bill), WAGE_BILL
        spans = []
        for names in self.surveys:
            first, last = longest(fetch(self.vintage, names), self.span.start)
            if ((last := min(last, pd.Period(self.span.end))) - first).n >= 35:  # X-13's minimum
                spans.append((names, str(first), str(last)))
        if len(spans) == 2:
            (_, _, last), (_, first, _) = spans
            old = self._survey(PME, Span(start=self.span.start, end=last))
            new = self._survey(PNADC, Span(start=first, end=self.span.end))
            (share, earnings), sources = map(link, old, new), PME + PNADC
        else:
            sources = spans[0][0] if spans else self.surveys[0]
            share, earnings = self._survey(sources, self.span)
        return share, _growth(earnings), sources

    def once(self, build: Callable[..., Column], *arguments: object) -> Column:
        """``build(*arguments)``, computed once for all the specs."""
        if (key := (build.__name__, *arguments)) not in self.columns:
            self.columns[key] = build(*arguments)
        return self.columns[key]

    def adjusted(self, name: str) -> Column:
        """A monthly rate without its seasonal pattern."""
        return adjust(self.within(fetch(self.vintage, [name]))[0], True, self.binary), [name]

    def inflation(self) -> Column:
        """Monthly IPCA inflation."""
        return self.once(self.adjusted, "ipca")

    def expected(self) -> Column:
        """The Focus forecast of next month's inflation."""
        if self.forecast != "focus_ipca_12m":
            return self.once(self.adjusted, self.forecast)
        (annual,) = self.within(fetch(self.vintage, [self.forecast]))
        return 100 * ((1 + annual / 100) ** (1 / 12) - 1), [self.forecast]

    def cost(self, trend: str) -> Column:
        """The labour share's percent deviation from its mean or trend."""
        share, _, sources = self.labour
        return (
            100 * share / share.mean() if trend == "mean" else percent_gap(share, trend)
        ), sources

    def output_gap(self, trend: str) -> Column:
        """Industrial production around a linear trend, or the HP trend under ``hp``."""
        (level,) = self.within(fetch(self.vintage, ["industrial_production"]))
        return percent_gap(level, "hp" if trend == "hp" else "linear"), ["industrial_production"]

    def commodities(self, prices: str, months: int) -> Column:
        """The percent change of real IC-Br, of IC-Br in dollars, or of oil in dollars."""
        levels = fetch(self.vintage, PRICES[prices])
        if prices == "ic_br":
            ipca = self.vintage.series("ipca")
            ratio = 1 + _growth(levels["ic_br"], months) / 100
            for k in range(months):
                ratio = ratio / (1 + ipca.shift(k, freq="M") / 100)
            change = 100 * (ratio.dropna() - 1)
        else:
            level = levels["oil"] if prices == "oil" else levels["ic_br"] / levels["brl_usd"]
            change = _growth(level.dropna(), months)
        return self.within({PRICES[prices][0]: change})[0], PRICES[prices]

    def variables(self, family: Family, instruments: list[str]) -> dict[str, Column]:
        """Those that one spec uses."""
        found = {"mc": self.once(self.cost, family.trend), "pi": self.inflation()}
        if family.expectations == "survey":
            found["survey"] = self.once(self.expected)
        if "h" in instruments:
            found["h"] = self.once(self.output_gap, family.trend)
        if "pc" in instruments:
            found["pc"] = self.once(self.commodities, family.prices, family.months)
        if "wi" in instruments:
            found["wi"] = self.labour[1:]
        return found


def _prepare_sample(sample: Sample) -> Bundle:
    design, parts = sample.design, []
    try:
        sample.cost("mean"), sample.inflation()
    except MissingDataError as error:
        return notice("not run", str(error), sample=sample.name)
    if sample.name == "paper" and sample.span != design.paper:
        text = f"The labour data end in {sample.span.end}, and so does the sample."
        parts.append(
            notice("warning", f"{text} The paper's ends in {design.paper.end}.", "", "paper")
        )
    for name, family in design.families.items():
        columns: dict[str, pd.Series] = {}
        for instruments in family.sets:
            spec = f"{name}_{instruments}"
            try:
                found = sample.variables(family, list(design.instruments[instruments]))
            except MissingDataError as error:
                parts.append(notice("not run", str(error), spec, sample.name))
                continue
            columns |= {key: values for key, (values, _) in found.items()}
            sources = sorted({source for _, own in found.values() for source in own})
            parts.append({"samples": span_row(spec, sample.name, sample.ipca.index, sources)})
            texts = [text for source, text in STAND_INS.items() if source in sources]
            parts += [notice("stand-in", text, spec, sample.name) for text in texts]
        if columns:
            frame = pd.DataFrame(columns).rename_axis("date")
            parts.append({"data": (frame - frame.mean()).assign(spec=name, sample=sample.name)})
    return merge(parts)


def prepare(vintage: Vintage, design: Design, binary: str | None) -> Bundle:
    """The frame ``data``, with each family's demeaned variables on each sample that can be built.

    The frame ``samples`` lists the specs that have all they need.
    """
    return merge(_prepare_sample(Sample(vintage, design, k, binary)) for k in ("paper", "full"))
