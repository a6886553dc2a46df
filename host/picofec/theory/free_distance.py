"""The free distance of a convolutional code."""

from picofec.codes.convolutional import Convolutional


def free_distance(code: Convolutional) -> int:
    return code.free_distance
