"""The book's solution methods, on plain arrays."""

from rbc.solvers.blanchard_kahn import blanchard_kahn
from rbc.solvers.schur import schur
from rbc.solvers.uhlig import matrix_quadratic, uhlig

__all__ = ["blanchard_kahn", "matrix_quadratic", "schur", "uhlig"]
