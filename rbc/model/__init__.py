"""From the text of nonlinear equations to a linear system."""

from rbc.model.model import Model

__all__ = ["Model"]
