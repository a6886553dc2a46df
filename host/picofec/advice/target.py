"""What a user asks of a link."""

from dataclasses import dataclass
from numbers import Real

from picofec.errors import InputError

LEAST_TARGET = 1e-100


@dataclass(frozen=True)
class Target:
    """The chances for each frame that can be accepted."""

    loss: float
    undetected: float

    def excess(self, loss: float, undetected: float) -> float:
        """By what factor the worse of two rates is too high. Up to 1, the target is met."""
        return max(loss / self.loss, undetected / self.undetected)


def require_chance(name: str, value: float) -> None:
    if not isinstance(value, Real):
        raise TypeError(f"`{name}=` takes a number, such as 1e-6")
    if not LEAST_TARGET <= float(value) <= 1:
        raise InputError(
            f"`{name}=` is a chance for each frame, from {LEAST_TARGET:g} to 1, not {value}"
        )
