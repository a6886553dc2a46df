"""Error rates of codes over channels, with confidence intervals."""

from picofec.experiments.sweep.measurement import measure
from picofec.experiments.sweep.point import Point

__all__ = ["Point", "measure"]
