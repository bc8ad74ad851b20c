"""The outlook in five sentences and four numbers, which also open the report."""

from nkbr.report.chapter import Chapter
from nkbr.report.text import percent
from nkbr.studies.outlook.reading import BAND, Outlook, fixed, side, span

CLOSE = 0.5  # points; an anchor whose whole band is this near the target counts as anchored


def _direction(outlook: Outlook) -> str:
    ahead = outlook.today + 4
    prices, selic = (outlook.course(name).loc[ahead] for name in ("ipca_4q", "selic"))
    target, latest = outlook.data.loc[ahead], outlook.latest.loc["selic"]
    above, ceiling = outlook.risks().at[ahead, "above"], target["centre"] + target["tolerance"]
    inflation = (
        f"IPCA inflation is forecast at {fixed(prices['value'])}% in the year to {ahead} ({BAND}"
        f" {span(prices)}), against a target of {target['centre']:g}%; the chance that it exceeds"
        f" the {ceiling:g}% ceiling is {percent(above)}."
    )
    return (
        f"{inflation} By the estimated rule, Selic goes from {fixed(latest['value'])}% to"
        f" {fixed(selic['value'])}% by then ({span(selic)})."
    )


def _position(outlook: Outlook) -> str:
    last = outlook.last
    gap, neutral, real, stance = (
        outlook.course(name).loc[last] for name in ("gap", "neutral_rate", "real_rate", "stance")
    )
    output = {
        1: "output is above potential",
        0: "the data cannot tell its sign",
        -1: "output is below potential",
    }
    policy = {
        1: "so policy is tight",
        0: "too close to call policy tight or loose",
        -1: "so policy is loose",
    }
    return (
        f"The output gap in {last} is {fixed(gap['value'], signed=True)}%, and"
        f" {outlook.range('gap', last)} across measurements: {output[side(gap)]}. The neutral"
        f" real rate is {fixed(neutral['value'])}% ({span(neutral)}) and the actual one"
        f" {fixed(real['value'])}%, {policy[side(stance)]}."
    )


def _expectations(outlook: Outlook) -> str:
    anchor, off = (outlook.course(k).loc[outlook.last] for k in ("anchor", "anchor_less_target"))
    if side(off):
        verdict = f"expectations are anchored {'above' if side(off) > 0 else 'below'} the target"
    elif side(off, -CLOSE) > 0 > side(off, CLOSE):
        verdict = "expectations are anchored within half a point of the target"
    else:
        verdict = "the data cannot tell whether expectations are anchored at the target"
    return (
        f"Focus expects {fixed(outlook.latest.at['focus_ipca_12m', 'value'])}% over 12 months, and"
        f" its anchor is {fixed(anchor['value'])}% ({span(anchor)}): {verdict}."
    )


def write(chapter: Chapter, outlook: Outlook) -> None:
    """The answers and the cards."""
    chapter.answer(_direction(outlook))
    chapter.answer(_position(outlook))
    chapter.answer(_expectations(outlook))
    last, ahead = outlook.last, outlook.today + 4
    target = outlook.data["centre"]
    cards = [
        (f"IPCA in the year to {ahead}", "ipca_4q", ahead, f"the target is {target[ahead]:g}%"),
        (f"Output gap, {last}", "gap", last, f"{outlook.range('gap', last)} across measurements"),
        (
            f"Neutral real rate, {last}",
            "neutral_rate",
            last,
            f"the real rate is {fixed(outlook.course('real_rate').at[last, 'value'])}%",
        ),
        (f"Anchor of expectations, {last}", "anchor", last, f"the target is {target[last + 4]:g}%"),
    ]
    for title, variable, quarter, beside in cards:
        row = outlook.course(variable).loc[quarter]
        value = fixed(row["value"], signed=variable == "gap")
        chapter.finding(title, f"{value}%", f"{BAND} {span(row)}; {beside}.")
