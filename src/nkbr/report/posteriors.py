"""Figures of a posterior's draws."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nkbr.report import figures, style


def densities(draws: pd.DataFrame, priors: pd.DataFrame) -> Figure:
    """Each parameter's prior and posterior."""
    groups = priors.groupby("name", sort=False)
    figure, panels = style.panels(len(groups), min(5, len(groups)), 1.4)
    for axes, (name, prior) in zip(panels, groups, strict=True):
        grid = np.linspace(draws[name].min(), draws[name].max() + 1e-12, 100)
        posterior = figures.density(draws[name].iloc[:: len(draws) // 4000 + 1], grid)
        axes.fill_between(grid, posterior, color=style.SKY, linewidth=0, label="Posterior")
        axes.plot(prior["value"], prior["density"], "--", color=style.BLACK, lw=1, label="Prior")
        axes.set(title=name, yticks=[], ylim=(0, None))
        axes.spines["left"].set_visible(False)
        axes.locator_params(axis="x", nbins=2)
        axes.ticklabel_format(axis="x", scilimits=(-3, 3))
    style.legend(figure)
    return figure


def traces(draws: pd.DataFrame, names: list[str]) -> Figure:
    """Each chain's draws after burn-in."""
    figure, panels = style.panels(len(names), 3, 1.1, sharex=True)
    for axes, name in zip(panels, names, strict=True):
        for chain, rows in draws.groupby("chain"):
            axes.plot(rows["draw"], rows[name], linewidth=0.4, label=f"Chain {chain + 1}")
        axes.set_title(name)
        axes.locator_params(nbins=3)
    for axes in panels[-3:]:
        axes.tick_params(labelbottom=True)
    panels[-1].set_xlabel("draw")
    style.legend(figure)
    return figure
