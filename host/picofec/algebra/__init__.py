"""Bit strings, and the algebra that the codes are made of."""
