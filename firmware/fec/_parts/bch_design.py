"""Finding the field and the generator polynomial of a BCH code."""

from fec.code import degree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


def binary_product(polynomial: int, coefficients: "Iterable[int]") -> int:
    """A polynomial over GF(2) times another, which is given highest power first."""
    product = 0
    for coefficient in coefficients:
        product = product << 1 ^ (polynomial if coefficient else 0)
    return product


def _classes_of_roots(m: int, r: int) -> tuple[int, list[list[int]]]:
    """t, and the r powers of alpha that are the generator's roots, in classes of conjugates.

    There are no classes if GF(2^m) has no code with r check bits.
    """
    order, power = (1 << m) - 1, 1
    roots: list[int] = []
    classes = []
    while power < order and (len(roots) < r or power in roots):
        if power not in roots:
            classes.append(list({(power << i) % order for i in range(m)}))
            roots += classes[-1]
        power += 2
    return power // 2, classes if len(roots) == r else []


def design(n: int, k: int, fields: list[int]) -> tuple[int, int, list[list[int]]]:
    """The first of the fields that has such a code, t, and the classes of the generator's roots."""
    for prim in fields:
        m = degree(prim)
        if 0 < k < n < 1 << m:
            t, classes = _classes_of_roots(m, n - k)
            if classes:
                return prim, t, classes
        if n == (1 << m) - 1:
            break
    raise ValueError("there is no BCH code of %d bits with %d message bits" % (n, k))
