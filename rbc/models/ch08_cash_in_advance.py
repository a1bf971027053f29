"""Chapter 8: Cooley and Hansen's economies, where consumption must be paid for in cash."""

from rbc.model import Model
from rbc.models import blocks, money

__all__ = ["cash_in_advance"]


@blocks.economy
def cash_in_advance(
    *,
    beta: float = 0.99,
    delta: float = 0.025,
    theta: float = 0.36,
    gamma: float = 0.95,
    B: float = -2.5805,
    pi: float = 0.48,
    gbar: float = 1.0,
) -> Model:
    """Cooley and Hansen's economy (section 8.1), where new money is handed to households.

    Money grows by the factor ``g``, which averages `gbar` and has persistence `pi`. Money ``M`` and the price level
    ``P`` are divided by their trend. Their ratio ``p = P/M`` is the book's normalised price.

    Examples
    --------
    >>> import rbc
    >>> round(float(rbc.models.cash_in_advance(gbar=1.024).steady_state["C"]), 4)
    0.8882
    """
    return Model(
        equations={
            **money.EULER,
            **money.LABOUR,
            **money.CASH,
            **blocks.RESOURCES,
            **blocks.FIRM,
            **blocks.INVESTMENT,
            "normalised price": "p = P/M",
            **money.STOCK,
            **money.GROWTH,
            **blocks.TECHNOLOGY,
        },
        parameters={"beta": beta, "delta": delta, "theta": theta, "gamma": gamma, "B": B, "pi": pi, "gbar": gbar},
        shocks={"technology": 0.0036, "money": 0.01},
        predetermined=["K"],
        steady_state=_transfer_steady_state,
        bounds=money.BOUNDS,
        states=["K", "M"],
        order=["r", "w", "H", "p", "Y", "C", "I", "P"],
    )


def _transfer_steady_state(beta: float, delta: float, theta: float, B: float, gbar: float) -> dict[str, float]:
    money.require_binding_cash(beta, gbar)
    unit = blocks.per_hour(beta, delta, theta)
    C = -beta * unit["w"] / (gbar * B)
    return blocks.at_hours(unit, C / unit["C"]) | {"p": 1 / C, "P": 1 / C, "M": 1.0, "g": gbar}
