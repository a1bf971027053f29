"""The book's solution methods, on plain arrays."""

from rbc.solvers.bellman import Bellman
from rbc.solvers.blanchard_kahn import blanchard_kahn
from rbc.solvers.markov import MarkovChain
from rbc.solvers.riccati import LinearQuadratic, quadratic_form
from rbc.solvers.schur import schur
from rbc.solvers.uhlig import matrix_quadratic, uhlig

__all__ = [
    "Bellman",
    "LinearQuadratic",
    "MarkovChain",
    "blanchard_kahn",
    "matrix_quadratic",
    "quadratic_form",
    "schur",
    "uhlig",
]
