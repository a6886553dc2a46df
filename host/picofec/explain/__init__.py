"""The working of a code, step by step, from the real implementation."""

from picofec.explain.page import Page
from picofec.explain.subjects import explain, explanation

__all__ = ["Page", "explain", "explanation"]
