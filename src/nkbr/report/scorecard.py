"""The tallies of the papers' published numbers, by study and by kind."""

import pandas as pd

from nkbr.report.verdicts import KINDS, VERDICTS

KIND_NAMES = {
    "data": "Statistics of the data",
    "estimate": "Estimates",
    "test": "Tests",
    "simulation": "Simulations",
}


def _tally(rows: pd.DataFrame) -> dict[str, int]:
    counts = {verdict: int((rows["verdict"] == verdict).sum()) for verdict in VERDICTS}
    agreed = rows["verdict"].isin(["reproduced", "compatible"])
    counts["uninformative"] = int((agreed & ~rows["informative"].astype(bool)).sum())
    return {"published": len(rows), **counts}


def by_study(replication: pd.DataFrame, titles: dict[str, str]) -> pd.DataFrame:
    """Each verdict's count, and how many of the agreements are ``uninformative``."""
    groups = replication.groupby("study", sort=False)
    rows = [{"study": titles[str(name)], **_tally(own)} for name, own in groups]
    return pd.DataFrame(rows, columns=["study", *_tally(replication)])


def by_kind(replication: pd.DataFrame) -> pd.DataFrame:
    """The numbers that were run, with the uninformative agreements set apart.

    Also how often ours lies in the paper's interval, where the paper gives one.
    """
    run, rows = replication[replication["verdict"] != "not run"], []
    for kind in KINDS:
        own = run[run["kind"] == kind]
        telling, inside = own[own["informative"].astype(bool)], own["inside_published"].dropna()
        counts = {verdict: int((telling["verdict"] == verdict).sum()) for verdict in VERDICTS[:3]}
        rows.append(
            {"kind": KIND_NAMES[kind], "checked": len(own), **counts}
            | {"uninformative": len(own) - len(telling), "with a published interval": len(inside)}
            | {"ours inside it": int(inside.sum())}
        )
    table = pd.DataFrame(rows)
    return table[table["checked"] > 0]
