"""Economies like the data's in which the Phillips curve holds exactly, and the test on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.estimate.gmm.repeated import repeated_statistics
from nkbr.studies.phillips_curve.equation import COEFFICIENTS, usable
from nkbr.studies.phillips_curve.paths import paths

ORDER = 4  # of the VAR
Specs = Mapping[str, Mapping[str, int]]  # the number of lags of each instrument, by spec
Truth = Mapping[str, float]  # the curve's COEFFICIENTS


def _past(series: Floats) -> Floats:
    """Each period's last ORDER rows, oldest first, with zeros before and after the sample."""
    padded = np.pad(series, ((ORDER, ORDER), (0, 0)))
    return np.hstack([padded[k : k + len(series) + ORDER] for k in range(ORDER)])


@dataclass(frozen=True)
class Economy:
    """A VAR, ``y_t = slopes @ [y_(t-4), ..., y_(t-1)] + u_t``, whose last variable is inflation.

    ``shocks`` are the sample's own ``u``, by month.
    """

    slopes: Floats
    shocks: Floats

    def simulate(self, months: Ints, signs: Floats, kept: int) -> Floats:
        """Samples, as in `paths`."""
        return paths(self.slopes, self.shocks, months, signs, kept)

    @property
    def stable(self) -> bool:
        """Whether no root is explosive."""
        companion = np.eye(self.slopes.shape[1], k=len(self.slopes))
        companion[-len(self.slopes) :] = self.slopes
        return bool(np.abs(np.linalg.eigvals(companion)).max() < 1)


@dataclass(frozen=True)
class Setting:
    """A family's data, and the VAR of its variables other than inflation."""

    names: list[str]  # inflation is last
    expectations: str
    present: Floats  # (variables, months): 1 where the data has a value, and otherwise 0
    now: Floats  # (months, variables), without the first ORDER months
    past: Floats  # (months, ORDER * variables)
    companion: Floats  # of the VAR, with zeros in inflation's row
    windows: dict[str, tuple[slice, Ints, Ints]]  # each spec's months, instruments and their lags

    @classmethod
    def of(
        cls, data: Mapping[str, Floats], expectations: str, specs: Specs, feedback: bool = False
    ) -> Self:
        """Fitted by Yule-Walker, which is stable. Inflation enters only with ``feedback``."""
        names = [*(name for name in data if name != "pi"), "pi"]
        table, count = np.column_stack([data[name] for name in names]), len(names)
        whole = table[np.isfinite(table).all(axis=1)]
        past, used = _past(whole), np.tile([True] * (count - 1) + [feedback], ORDER)
        companion = np.eye(count * ORDER, k=count)
        others = np.pad(whole[:, :-1], ((0, ORDER), (0, 0)))
        companion[-count:-1, used] = np.linalg.lstsq(past[:, used], others, rcond=None)[0].T
        windows = {}
        for spec, lags in specs.items():
            rows = np.flatnonzero(usable(data, expectations, lags))
            pairs = [(names.index(k), lag) for k, n in lags.items() for lag in range(1, n + 1)]
            columns, delays = np.array(pairs).T.copy()
            windows[spec] = slice(rows[0], rows[-1] + 1), columns, delays
        present, past = np.isfinite(table).T.astype(float), past[ORDER:-ORDER]
        return cls(names, expectations, present, whole[ORDER:], past, companion, windows)

    def _forecast(self, name: str) -> Floats:
        return self.companion[self.names.index(name) - len(self.names)]

    def _inflation(self, truth: Truth) -> Floats:
        """Inflation's row ``a`` of the VAR, such that the past cannot predict the curve's residual.

        With ``c = gamma_b pi(-1) + lambda E mc`` as a row, it is ``c + gamma_f E survey``, or under
        rational expectations the solution of ``a = c + gamma_f a (companion + a[-1] I)``. Without
        feedback, ``a[-1]`` is the stable root of ``gamma_f x^2 - x + gamma_b``. With it, Newton's
        method starts from there, and gives NaN if it fails.
        """
        forward, backward, slope = (truth[name] for name in COEFFICIENTS)
        unit = np.eye(len(self.companion))
        known = backward * unit[-1] + slope * self._forecast("mc")
        if self.expectations == "survey":
            return known + forward * self._forecast("survey")
        inertia = 2 * backward / (1 + np.sqrt(1 - 4 * forward * backward))
        for _ in range(20):
            ahead = ((1 - forward * inertia) * unit - forward * self.companion).T
            row = np.linalg.solve(ahead, known)
            if abs(row[-1] - inertia) < 1e-10:
                return row
            inertia += (row[-1] - inertia) / (1 - forward * np.linalg.solve(ahead, row)[-1])
        return np.full(len(unit), np.nan)

    def economy(self, truth: Truth) -> Economy:
        """The one in which inflation obeys the curve."""
        slopes = np.vstack([self.companion[-len(self.names) : -1], self._inflation(truth)])
        shocks = self.now - self.past @ slopes.T
        return Economy(slopes, shocks - shocks.mean(axis=0))

    @property
    def months(self) -> int:
        """The sample's length."""
        return self.present.shape[1]

    def statistics(self, samples: Floats, truth: Truth, lags: int) -> dict[str, Floats]:
        """Each spec's statistic at the truth, on samples that are first demeaned like the data."""
        means = np.einsum("nvt,vt->nv", samples, self.present) / self.present.sum(axis=1)
        samples = samples - means[:, :, None]
        data = dict(zip(self.names, samples.transpose(1, 0, 2), strict=True))
        forward, backward, slope = (truth[name] for name in COEFFICIENTS)
        errors = data["pi"] - slope * data["mc"]
        errors[:, 1:] -= backward * data["pi"][:, :-1]
        if self.expectations == "survey":
            errors -= forward * data["survey"]
        else:
            errors[:, :-1] -= forward * data["pi"][:, 1:]
        return {
            spec: repeated_statistics(
                errors[:, rows].copy(), samples, columns, rows.start - k, lags
            )
            for spec, (rows, columns, k) in self.windows.items()
        }
