"""What a user asks of a link."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Target:
    """The chances for each frame that can be accepted."""

    loss: float
    undetected: float

    def excess(self, loss: float, undetected: float) -> float:
        """By what factor the worse of two rates is too high. Up to 1, the target is met."""
        return max(loss / self.loss, undetected / self.undetected)
