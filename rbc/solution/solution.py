"""The `Solution` class."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from rbc.checks import count, number, simulation_size, smoothing
from rbc.errors import ParameterError, listed, unknown
from rbc.solution.laws import Labels, laws_of_motion
from rbc.solution.moments import autocovariance
from rbc.solution.rule import Rule
from rbc.solution.samples import CONSTANT, STATISTICS, reference, statistics
from rbc.solvers.arrays import Array, matrix
from rbc.solvers.saddle import UNIT_BAND


class Solution:
    """The first-order solution that `Model.solve` returns, with the laws of motion ::

        x(t) = P x(t-1) + Q z(t)      states
        y(t) = R x(t-1) + S z(t)      jump variables
        z(t) = N z(t-1) + shocks      driving processes

    Values are proportional deviations from the steady state, so 0.01 is one percent; `units` lists the exceptions.
    A stock is dated by when it is chosen: the entry ``K`` of ``x(t)``, and row t of a path, is the book's K(t+1).

    Examples
    --------
    >>> import rbc
    >>> solution = rbc.models.hansen().solve()
    >>> print(solution.irf("technology", size=0.01, periods=2)[["K", "Y", "C"]].round(4))
                 K       Y       C
    period
    0       0.0011  0.0145  0.0039
    1       0.0022  0.0140  0.0044
    """

    def __init__(
        self, rule: Rule, labels: Labels, states: Sequence[str], shocks: Mapping[str, float], steady_state: Array
    ) -> None:
        self._rule, self._labels, self._states, self._shocks = rule, labels, states, shocks
        self._in_levels = [name for name, value in zip(labels.names, steady_state.tolist(), strict=False) if not value]
        self._n = len(steady_state)
        self._own_names = "technology" not in shocks or not {"Y", "C", "H", "K", "I"}.issubset(labels.names)

    @cached_property
    def _matrices(self) -> dict[str, pd.DataFrame]:
        return laws_of_motion(self._rule, self._labels, self._states, list(self._shocks))

    @property
    def P(self) -> pd.DataFrame:
        """Response of the states to last period's states."""
        return self._matrices["P"].copy()

    @property
    def Q(self) -> pd.DataFrame:
        """Response of the states to the driving processes."""
        return self._matrices["Q"].copy()

    @property
    def R(self) -> pd.DataFrame:
        """Response of the jump variables to last period's states."""
        return self._matrices["R"].copy()

    @property
    def S(self) -> pd.DataFrame:
        """Response of the jump variables to the driving processes."""
        return self._matrices["S"].copy()

    @property
    def N(self) -> pd.DataFrame:
        """Persistence of the driving processes. A shock that is not the innovation of an AR(1) is its own process."""
        return self._matrices["N"].copy()

    @property
    def laws(self) -> pd.DataFrame:
        """The laws of motion in one table, ``[[P, Q], [R, S]]``. A state that is also in z has its date shown."""

        def last_period(state: str) -> str:
            name, _, date = state.partition("(")
            return f"{name}({int(date[:-1] or 0) - 1:+d})" if name in self._matrices["N"] else state

        on_states = pd.concat([self.P, self.R]).rename(columns=last_period)
        return pd.concat([on_states, pd.concat([self.Q, self.S])], axis=1)

    @property
    def units(self) -> pd.Series:
        """Whether each variable is a proportional deviation or, its steady state being zero, a level deviation."""
        names = self._labels.variables
        kinds = ["level deviation" if name in self._in_levels else "proportional deviation" for name in names]
        return pd.Series(kinds, names, name="units")

    @property
    def roots(self) -> pd.DataFrame:
        """The roots by size, each stable, unit or explosive. There is an explosive one per forward-looking variable."""
        roots = self._rule.roots
        size = np.abs(roots)
        kind = np.select([size < 1 - UNIT_BAND, size < 1 + UNIT_BAND], ["stable", "unit"], "explosive")
        return pd.DataFrame({"modulus": size, "real": roots.real, "imaginary": roots.imag, "kind": kind})

    def irf(self, shock: str | None = None, size: float | None = None, periods: int = 100) -> pd.DataFrame:
        """Return the response to one innovation: a column for each variable, with the impact in row 0.

        `size` defaults to one standard deviation. `shock` may be left out if the model has only one.
        """
        names = list(self._shocks)
        if not names:
            raise ParameterError("The model has no shocks to respond to. Add one to an equation and to shocks=.")
        if shock is None and len(names) != 1:
            raise ParameterError(f"Name the shock. The model has: {listed(names)}.")
        shock = names[0] if shock is None else shock
        if shock not in names:
            raise ParameterError(unknown("shock", shock, names))
        size = self._shocks[shock] if size is None else number("size", size)
        simulation_size(count("periods", periods) * len(self._rule.U))
        path = self._rule.response(size * self._rule.U[:, names.index(shock)], periods)
        return self._frame(path, pd.RangeIndex(periods, name="period"))

    def simulate(
        self,
        periods: int = 115,
        runs: int | None = None,
        seed: int | None = 0,
        *,
        shocks: Mapping[str, float] | None = None,
        burn_in: int = 0,
    ) -> pd.DataFrame:
        """Simulate from the steady state with normal innovations.

        Parameters
        ----------
        periods
            The length of each sample.
        runs
            The number of samples, indexed by run and period. If None there is one, indexed by period.
        seed
            Equal seeds give equal draws, and asking for more runs leaves the first ones unchanged.
        shocks
            Standard deviations to use in place of the model's.
        burn_in
            Periods to simulate and drop before each sample.
        """
        length = count("periods", periods) + count("burn_in", burn_in, least=0)
        samples = 1 if runs is None else count("runs", runs)
        simulation_size(samples * length * max(self._rule.U.shape))
        random = np.random.default_rng(None if seed is None else count("seed", seed, least=0))
        draws = random.standard_normal((samples, length, len(self._shocks))) * self._sizes(shocks)
        values = self._rule.paths(draws)[:, burn_in:].reshape(samples * periods, -1)
        if runs is None:
            return self._frame(values, pd.RangeIndex(periods, name="period"))
        return self._frame(values, pd.MultiIndex.from_product([range(runs), range(periods)], names=["run", "period"]))

    def respond(self, innovations: pd.DataFrame | Mapping[str, Sequence[float]]) -> pd.DataFrame:
        """Return the path from the steady state under given innovations, a column per shock. Each is a surprise."""
        try:
            given = pd.DataFrame(innovations)
        except ValueError:
            raise ParameterError("innovations must give each shock a sequence, all of one length.") from None
        for name in given.columns.difference(list(self._shocks)):
            raise ParameterError(unknown("shock", name, self._shocks))
        simulation_size(len(given) * len(self._rule.U))
        draws = matrix("innovations", given.reindex(columns=list(self._shocks), fill_value=0.0))
        return self._frame(self._rule.paths(draws[None])[0], given.index.rename(given.index.name or "period"))

    def covariance(
        self, hp: float | None = None, *, lag: int = 0, shocks: Mapping[str, float] | None = None
    ) -> pd.DataFrame:
        """Return the exact covariance of each row at t with each column at t - `lag`. See `moments`."""
        names = self._labels.variables
        return pd.DataFrame(self._covariance(self._sizes(shocks), hp, count("lag", lag, 0)), names, names)

    def moments(
        self, hp: float | None = None, *, relative_to: str | None = None, shocks: Mapping[str, float] | None = None
    ) -> pd.DataFrame:
        """Return each variable's exact ``std``, ``relative_std``, ``correlation`` and first ``autocorrelation``.

        A variable that a unit root moves has no unfiltered moments, and gets NaN.

        Parameters
        ----------
        hp
            The smoothing parameter of the HP filter (1600 for quarters), or None for no filter.
        relative_to
            The variable for ratios and correlations. The default is ``Y``, or else the first.
        shocks
            Standard deviations to use in place of the model's.
        """
        base, sizes = reference(list(self._labels.variables), relative_to), self._sizes(shocks)
        now, before = self._covariance(sizes, hp, 0), self._covariance(sizes, hp, 1)
        table = statistics(now.diagonal(), now[base], before.diagonal(), base)
        return pd.DataFrame(table, self._labels.variables, STATISTICS)

    def variance_decomposition(
        self, hp: float | None = None, *, shocks: Mapping[str, float] | None = None
    ) -> pd.DataFrame:
        """Return each shock's share of each variable's variance; NaN where the variance is zero or infinite."""
        parts = np.zeros((self._n, len(self._shocks)))
        for k, sizes in enumerate(np.diag(self._sizes(shocks))):
            parts[:, k] = np.maximum(self._covariance(sizes, hp, 0).diagonal(), 0)
        total = parts.sum(axis=1, keepdims=True)
        total[total <= CONSTANT**2 * np.nan_to_num(total).max()] = np.nan
        return pd.DataFrame(parts / total, self._labels.variables, list(self._shocks))

    def _covariance(self, sizes: Array, hp: float | None, lag: int) -> Array:
        return autocovariance(self._rule, sizes, None if hp is None else smoothing(hp), lag)[: self._n, : self._n]

    def _sizes(self, overrides: Mapping[str, float] | None) -> Array:
        if overrides is not None and not hasattr(overrides, "keys"):
            raise ParameterError(f"shocks must map names to standard deviations, such as {dict(self._shocks)}.")
        sizes = {**self._shocks, **({} if overrides is None else overrides)}
        for name in sizes.keys() - self._shocks.keys():
            raise ParameterError(unknown("shock", name, self._shocks))
        return np.array([number(f"The standard deviation of {name}", sd, "[0, inf)") for name, sd in sizes.items()])

    def _frame(self, values: Array, index: pd.Index) -> pd.DataFrame:
        frame = pd.DataFrame(values[:, : self._n], index, self._labels.variables.view(), copy=False)
        if self._in_levels:
            frame.attrs["in_levels"] = tuple(self._in_levels)
        if self._own_names:  # so that a figure does not take the reader's N for the book's deposits
            frame.attrs["own_names"] = True
        return frame

    def __repr__(self) -> str:
        kinds = self.roots["kind"].value_counts()
        tally = ", ".join(f"{kinds.get(kind, 0)} {kind}" for kind in ("stable", "unit", "explosive"))
        levels = f"; in level deviations: {listed(self._in_levels)}" if self._in_levels else ""
        return f"Unique stable solution in {self._n} variables (roots: {tally}{levels})"
