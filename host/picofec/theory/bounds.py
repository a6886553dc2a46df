"""What no code of n symbols, k of them data, can beat. A symbol is one of q values."""

from math import comb


def singleton(n: int, k: int) -> int:
    """The largest possible distance."""
    return n - k + 1


def sphere(n: int, radius: int, q: int = 2) -> int:
    """The words that differ from a given one in at most `radius` symbols."""
    return sum(comb(n, errors) * (q - 1) ** errors for errors in range(radius + 1))


def hamming(n: int, k: int, q: int = 2) -> int:
    """The most errors that could be corrected: each pattern of them needs its own syndrome.

    >>> hamming(23, 12), hamming(22, 12)
    (3, 2)
    """
    left, errors = q ** (n - k), 0
    while (left := left - comb(n, errors) * (q - 1) ** errors) >= 0:
        errors += 1
    return errors - 1


def is_perfect(n: int, k: int, distance: int, q: int = 2) -> bool:
    """Whether the spheres around the codewords leave no word out."""
    return bool(sphere(n, (distance - 1) // 2, q) == q ** (n - k))
