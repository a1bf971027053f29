"""The `Model` class."""

import pickle
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NoReturn, TypeAlias

import pandas as pd

from rbc.checks import number
from rbc.errors import EquationError, ModelError, ParameterError, SteadyStateError, listed, unknown
from rbc.model import latex
from rbc.model.dynare import mod_file
from rbc.model.log_linear import LogLinear
from rbc.model.search import search
from rbc.model.solve import decision_rule
from rbc.model.steady_state import Point, given
from rbc.model.structure import Declaration, structure_of
from rbc.solution import Solution

Values: TypeAlias = Mapping[str, float] | pd.Series | Callable[..., Mapping[str, float]]


class _ReadOnly(dict[str, Any]):
    """A copy that refuses changes, since they would not reach the model."""

    def __setitem__(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A model cannot be changed in place. Make a variant: model.replace(parameters={...}).")

    update = __delitem__ = __setitem__

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class Model:
    """An economy, given by its nonlinear equilibrium conditions. In a notebook it displays as those equations.

    Parameters
    ----------
    equations
        Text in Dynare's syntax, as a list or by name. ``X(+1)`` is a lead and ``X(-1)`` a lag; each equation holds
        in expectation. The functions are ``exp``, ``log``, ``log10``, ``sqrt`` and ``steady_state``. Every name that
        is neither a parameter nor a shock is a variable.
    parameters
        The value of each parameter.
    shocks
        The standard deviation of each innovation. Innovations are independent, with mean zero.
    predetermined
        Stocks in the book's timing, for which ``K(+1)`` is chosen today. Under either timing, results report the
        stock that is chosen in each period.
    steady_state
        The exact steady state: a mapping, or a function that returns one. The function takes parameters by name,
        or a single argument read as ``p["beta"]`` or ``p.beta``.
    guess
        In place of `steady_state`, a rough start for a numerical search. A variable left out starts at one. A stock
        whose level a unit root leaves free, such as money, keeps its guess.
    bounds
        The interval allowed to a parameter, such as ``{"beta": "(0, 1)"}``.
    states
        Variables to put first among the rows of ``P`` and ``Q``. Those that appear lagged are always there.
    order
        The order of the other variables in results. The default is their order of appearance.

    Examples
    --------
    >>> import rbc
    >>> model = rbc.Model(
    ...     equations={
    ...         "euler": "1/C = beta*theta*Z(+1)*K(+1)^(theta-1)/C(+1)",
    ...         "budget": "C + K(+1) = Z*K^theta",
    ...         "technology": "log(Z) = gamma*log(Z(-1)) + eps",
    ...     },
    ...     parameters={"beta": 0.99, "theta": 0.36, "gamma": 0.95},
    ...     shocks={"eps": 0.01},
    ...     predetermined=["K"],
    ... )
    >>> print(model.solve().P.round(4))
          K
    K  0.36
    """

    def __init__(
        self,
        equations: Mapping[str, str] | Sequence[str],
        parameters: Mapping[str, float] | None = None,
        shocks: Mapping[str, float] | None = None,
        *,
        predetermined: Iterable[str] = (),
        steady_state: Values | None = None,
        guess: Values | None = None,
        bounds: Mapping[str, str] | None = None,
        states: Iterable[str] = (),
        order: Iterable[str] = (),
    ) -> None:
        self._bounds = _mapping("bounds", bounds)
        self._parameters = {
            name: number(name, value, self._bounds.get(name))
            for name, value in _mapping("parameters", parameters).items()
        }
        for name in self._bounds.keys() - self._parameters.keys():
            raise ParameterError(f"In bounds: {unknown('parameter', name, self._parameters)}")
        self._shocks = {
            name: number(f"The standard deviation of {name}", value, "[0, inf)")
            for name, value in _mapping("shocks", shocks).items()
        }
        names = (_names("predetermined", predetermined), _names("states", states), _names("order", order))
        self._structure = structure_of(
            Declaration(_named(equations), tuple(self._parameters), tuple(self._shocks), *names)
        )
        self._formulas = steady_state if callable(steady_state) else None
        self._point = self._find_steady_state(steady_state, guess)

    @property
    def equations(self) -> Mapping[str, str]:
        """The text of each equation, by name. Those given as a list are named "1", "2" and so on."""
        return _ReadOnly(self._structure.declaration.equations)

    @property
    def parameters(self) -> Mapping[str, float]:
        """The value of each parameter."""
        return _ReadOnly(self._parameters)

    @property
    def shocks(self) -> Mapping[str, float]:
        """The standard deviation of each innovation."""
        return _ReadOnly(self._shocks)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, in the order that results use."""
        return self._structure.variables

    @property
    def predetermined(self) -> tuple[str, ...]:
        """The stocks that are written in the book's timing."""
        return self._structure.declaration.predetermined

    @property
    def steady_state(self) -> pd.Series:
        """The level of each variable in the steady state."""
        return pd.Series(self._point.values, self._structure.layout.variables, name="steady state", copy=True)

    def log_linear(self, numeric: bool = False) -> LogLinear:
        """Return the equations log-linearised around the steady state, with symbols or numbers as coefficients."""
        return LogLinear(self._structure, self._parameters, self._point.values, numeric)

    def solve(self) -> Solution:
        """Return the unique stable first-order solution, or raise a `ModelError` that says why there is none."""
        try:
            rule = decision_rule(self._structure, self._point.coefficients)
        except ModelError as error:
            raise self._with_hint(error) from None
        return Solution(
            rule, self._structure.layout, self._structure.declaration.states, self._shocks, self._point.values
        )

    def to_dynare(self) -> str:
        """Return the text of a .mod file that Dynare runs as it is.

        A name that Dynare reserves, such as ``growth``, gains an underscore, and a comment in the file says so.

        Examples
        --------
        >>> import rbc
        >>> rbc.models.hansen().to_dynare().splitlines()[2:5]
        ['var K Y C H r w I lambda;', 'predetermined_variables K;', 'varexo technology;']
        """
        return mod_file(self._structure, self._parameters, self._shocks, self._point.values.tolist())

    def replace(
        self,
        *,
        equations: Mapping[str, str | None] | None = None,
        parameters: Mapping[str, float | None] | None = None,
        shocks: Mapping[str, float | None] | None = None,
        predetermined: Iterable[str] | None = None,
        steady_state: Values | None = None,
        guess: Mapping[str, float] | None = None,
    ) -> "Model":
        """Return a variant of this model, which is itself left as it is.

        Entries of `equations`, `parameters` and `shocks` replace those of the same name or are added; None removes
        one. A steady-state function is kept while the equations are unchanged. Otherwise the
        search starts from the present steady state, updated by `guess`.

        Examples
        --------
        >>> import rbc
        >>> taxed = rbc.models.hansen().replace(
        ...     equations={"labour": "A*C = (1 - tau)*(1 - H)*w"}, parameters={"tau": 0.2}
        ... )
        >>> round(float(taxed.steady_state["H"]), 4)
        0.2859
        """
        changes = {str(name): text for name, text in _mapping("equations", equations).items()}
        for name in (name for name, text in changes.items() if text is None and name not in self.equations):
            raise EquationError(unknown("equation", name, self.equations))
        merged, sizes = _merged(self.equations, changes), _merged(self._shocks, _mapping("shocks", shocks))
        values = _merged(self._parameters, _mapping("parameters", parameters))
        try:
            bare = structure_of(Declaration(_named(merged), tuple(values), tuple(sizes), (), (), ()))
        except EquationError as error:
            added = [name for name in changes if name not in self.equations]
            if added and "Remove an equation" in str(error):
                raise EquationError(f"{error} You added {listed(added)} to {listed(self.equations)}.") from None
            raise
        for name in values.keys() - self._parameters.keys() - bare.mentioned:
            raise ParameterError(unknown("parameter", name, self._parameters))

        def surviving(names: Iterable[str]) -> list[str]:
            return [name for name in names if name in bare.variables]

        if steady_state is None and guess is None and not changes:
            steady_state = self._formulas
        start = None
        if steady_state is None or guess is not None:
            known = {**self._parameters, **self.steady_state}
            start = {**{name: known[name] for name in surviving(known)}, **_mapping("guess", guess)}
        return type(self)(
            merged,
            values,
            sizes,
            predetermined=surviving(self.predetermined) if predetermined is None else predetermined,
            steady_state=steady_state,
            guess=start,
            bounds={name: bound for name, bound in self._bounds.items() if name in values},
            states=surviving(self._structure.declaration.states),
            order=surviving(self.variables),
        )

    def _find_steady_state(self, exact: Values | None, guess: Values | None) -> Point:
        if exact is not None and guess is not None:
            raise SteadyStateError("Give either steady_state= or guess=, not both.")
        try:
            if exact is not None:
                return given(self._structure, self._parameters, exact)
            return search(self._structure, self._parameters, {} if guess is None else guess)
        except SteadyStateError as error:
            raise self._with_hint(error) from error.__cause__

    def _with_hint(self, error: ModelError) -> ModelError:
        """Point to the commonest slip. A reader's `beta` may be anything, so it is doubted only after a failure."""
        beta = self._parameters.get("beta", 0)
        if beta > 1:
            return type(error)(f"{error} Note that beta = {beta:g}: a discount factor must be below one.")
        return error

    def __getstate__(self) -> dict[str, Any]:
        """Leave out a steady-state function that another process could not load; `replace` then searches instead."""
        try:
            portable = b"__main__" not in pickle.dumps(self._formulas)
        except (pickle.PicklingError, AttributeError, TypeError):
            portable = False
        return {**self.__dict__, "_formulas": self._formulas if portable else None}

    def __repr__(self) -> str:
        lines = [f"  {name}: {text}" for name, text in self.equations.items()]
        return "\n".join([f"Model of {len(lines)} equations", *lines])

    def _repr_latex_(self) -> str:
        declaration = self._structure.declaration
        return latex.block({e.name: latex.nonlinear(e, declaration) for e in self._structure.equations})


def _mapping(argument: str, value: Any) -> dict[str, Any]:
    if value is not None and not hasattr(value, "keys"):
        raise ParameterError(f"{argument} must be a dictionary from names to values, not {value!r:.60}.")
    return {} if value is None else dict(value)


def _merged(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in {**old, **new}.items() if value is not None}


def _names(argument: str, value: Any) -> tuple[str, ...]:
    names = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
    if not all(isinstance(name, str) for name in names):
        raise EquationError(f"{argument} must be a list of variables' names, not {value!r:.60}.")
    return names


def _named(equations: Any) -> tuple[tuple[str, str], ...]:
    if isinstance(equations, list | tuple):
        equations = dict(enumerate(equations, start=1))
    if not isinstance(equations, Mapping) or not equations:
        raise EquationError("equations must be a list or a dictionary that holds one string for each equation.")
    for name, text in equations.items():
        if not isinstance(text, str):
            raise EquationError(f"Equation {str(name)!r} must be text, such as 'Y = K^theta', not {text!r:.60}.")
    return tuple((str(name), text) for name, text in equations.items())
