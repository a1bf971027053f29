"""Solve the linearised model, check the answer, and explain a failure in the model's own names."""

import numpy as np

from rbc.errors import ConvergenceError, EquationError, IndeterminacyError, NoStableSolutionError, listed
from rbc.model.parser import dated
from rbc.model.structure import Structure
from rbc.solution.rule import Rule
from rbc.solvers.arrays import Array
from rbc.solvers.schur import PROBES, solve_pencil

TOLERANCE = 1e-9


def decision_rule(structure: Structure, coefficients: Array) -> Rule:
    """Return the stable rule ``v(t) = T s(t-1) + U e(t)``, where ``s`` is the part of ``v`` that appears lagged."""
    layout = structure.layout
    n, lagged, m = layout.size, layout.lagged, len(layout.lagged)
    system = layout.matrix(coefficients)

    # Scale each equation and each variable to order one, so that tolerances do not depend on units.
    system /= _nonzero(np.abs(system[:, : 3 * n]).max(axis=1))[:, None]
    units = _nonzero(np.abs(system[:, : 3 * n]).reshape(3 * n, n).max(axis=0))
    F, G, H = (system[:, i * n : (i + 1) * n] / units for i in range(3))
    M = system[:, 3 * n :]

    # The state-space form of section 6.8, in x(t) = s(t-1) and y(t) = v(t).
    B, A, shocks = np.eye(m + n), np.zeros((m + n, m + n)), np.zeros((m + n, M.shape[1]))
    A[np.arange(m), m + lagged] = 1
    B[m:, m:], A[m:, :m], A[m:, m:], shocks[m:] = F, -H[:, lagged], -G, -M
    try:
        path = solve_pencil(B, A, shocks, m)
    except EquationError:
        raise EquationError(_dependence(structure, F * PROBES[0] + G + H / PROBES[0])) from None
    except IndeterminacyError as error:
        for _, name, shift in structure.terms:
            if name in structure.declaration.predetermined and (shift or 0) > 1:
                error = IndeterminacyError(
                    f"{error} Only {name}(+1) is known today, not {dated(name, shift or 0)}: for time to build, date "
                    f"the equation back until it sets {name}(+1)."
                )
                break
        raise IndeterminacyError(
            f"{error} {_cast(structure)} Usual causes: a stock written K(+1) but missing from predetermined=, a shock "
            "process written with a lead, or parameters at which beliefs fulfil themselves, such as a policy rule "
            "that reacts too weakly or the wrong way."
        ) from None
    except NoStableSolutionError as error:
        raise NoStableSolutionError(
            f"{error} {_cast(structure)} Usual causes: a persistence above one, a debt that nothing stabilises, or a "
            "variable dated a period too early (a jump variable in predetermined=, or K(-1) together with it)."
        ) from None

    response = -np.hstack([path.N, path.L])
    residual = F @ response[:, :m] @ response[lagged] + G @ response - np.hstack([A[m:, :m], shocks[m:]])
    if not np.abs(residual).max(initial=0) <= TOLERANCE * np.abs(response).max(initial=1):
        raise ConvergenceError(
            "The solution found does not satisfy the equations to working precision. "
            "The model is close to singular: move the parameters off the edge of their range."
        )
    response /= units[:, None]
    # Each variable that never appears with a lead adds an infinite root, which says nothing about the economy.
    return Rule(response[:, :m] * units[lagged], response[:, m:], lagged, path.roots[: m + len(layout.forward)])


def _nonzero(sizes: Array) -> Array:
    sizes[sizes == 0] = 1
    return sizes


def _cast(structure: Structure) -> str:
    layout = structure.layout
    past, future = ([layout.names[i] for i in group] for group in (layout.lagged, layout.forward))
    return f"Inherited from the past: {listed(past)}. Forward-looking: {listed(future)}."


def _dependence(structure: Structure, pencil: Array) -> str:
    left, _, right = np.linalg.svd(pencil)
    equations = [e.name for e, weight in zip(structure.equations, left[:, -1], strict=False) if abs(weight) > 1e-6]
    free = [name for name, weight in zip(structure.variables, right[-1], strict=False) if abs(weight) > 1e-6]
    fault = f"equation {listed(equations)} says nothing"
    if len(equations) > 1:
        fault = f"one of the equations {listed(equations)} follows from the others"
    return (
        f"To first order {fault}, which leaves {listed(free)} undetermined. Replace it with the condition that is "
        "missing. Usual causes: by Walras's law one budget constraint or market-clearing condition is redundant, "
        "or two assets are perfect substitutes."
    )
