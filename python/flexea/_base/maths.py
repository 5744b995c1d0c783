"""Functions whose last bit is the same on every platform, unlike those of `math` and NumPy."""

from decimal import Context, Decimal

_CONTEXT = Context(prec=30, traps=[])


def ln(number: float) -> float:
    return float(_CONTEXT.ln(Decimal.from_float(number)))


def exp(number: float) -> float:
    return float(_CONTEXT.exp(Decimal.from_float(number)))
