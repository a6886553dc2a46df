"""Error rates of codes over channels, with confidence intervals."""

from picofec.sweeps.measurement import measure
from picofec.sweeps.point import Point
from picofec.sweeps.runner import sweep

__all__ = ["Point", "measure", "sweep"]
