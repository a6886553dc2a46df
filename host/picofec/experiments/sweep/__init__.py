"""Error rates of codes over channels, with confidence intervals."""

from picofec.experiments.sweep.measurement import measure
from picofec.experiments.sweep.point import Point
from picofec.experiments.sweep.runner import sweep

__all__ = ["Point", "measure", "sweep"]
