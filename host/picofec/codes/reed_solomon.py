"""Reed-Solomon codes over GF(8) to GF(256)."""

import math
import re
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import dual_basis, factors, locator, poly, weights
from picofec.algebra.bits import BitArray, BoolArray, numbers
from picofec.algebra.field import Elements, FieldMatrix, field
from picofec.codes.block import BlockCode
from picofec.codes.geometry import Shape
from picofec.codes.polynomial import field_polynomial
from picofec.errors import InputError
from picofec.parsing.spec import Spec, spell

# CCSDS steps from root to root by alpha^11, and centres the roots on the 128th step.
_CCSDS_FIELD, _CCSDS_STEP, _CCSDS_CENTRE = dual_basis.MODULUS, 11, 128
_SMALLEST_SYMBOL = 3  # bits
_BYTES = poly.PRIMITIVE[8]  # the default field


class ReedSolomon(BlockCode):
    """n symbols for k, by default bytes: corrects e wrong and f erased while 2e + f <= n - k.

    A symbol has as many bits as the degree of `prim`, 3 to 8. The roots of the generator
    polynomial are `generator` to the powers fcr, fcr + 1, and so on, in the field of `prim`. The
    message comes first, highest power first. With `dual`, the bytes of both message and checks
    are in Berlekamp's dual basis, as CCSDS sends them.

    >>> from picofec import Bits
    >>> ReedSolomon(7, 3).encode(Bits(b"abc")).hex()
    '61626359173d13'
    >>> ReedSolomon(15, 11, prim=0x13).encode(Bits.from_int(0x123456789AB, 44)).hex()
    '123456789ab33cc0'
    """

    family, example = "rs", "rs:255,223"
    selftest_specs = (
        "rs:32,24",
        "rs:11,6,fcr=112,prim=0x187,generator=173",
        "rs:6,4,prim=0x187,dual",
        "rs:7,3,fcr=1,prim=0xb",
        "repeat:3+rs:5,3,prim=0x13",  # what it gives up on must reach the stage before
    )
    effort = 4
    messages_fare_alike = distance_is_exact = True
    symbol_bits = 8
    pads_front = True

    def __init__(
        self,
        n: int,
        k: int,
        fcr: int = 0,
        prim: int = _BYTES,
        generator: int = 2,
        dual: bool = False,
    ) -> None:
        self.symbol_bits = m = _symbol_bits(prim)
        _require_sizes(n, k, prim)
        if m < 8:
            _require_small_field(fcr, prim, generator)
        if dual and prim != _CCSDS_FIELD:
            raise InputError(
                f"the dual basis is defined for the field of CCSDS alone, prim={_CCSDS_FIELD:#x}, "
                f"and not for {prim:#x}. The CCSDS code is {_ccsds(255, 223)},dual"
            )
        self.n, self.k, self.distance, self.dual = m * n, m * k, n - k + 1, dual
        self.places, self.works_on_bytes = list(range(m * k)), m == 8
        self._parameters = {"n": n, "k": k, "fcr": fcr, "prim": prim, "generator": generator}
        if dual:
            self._parameters["dual"] = True
        if dual or m < 8:
            self.since = "0.2.0"
        field_of = {"prim": prim != _BYTES and hex(prim), "generator": generator != 2 and generator}
        self.spec = spell(f"rs:{n},{k}", fcr=fcr or False, **field_of, dual=bool(dual))
        self._r = r = n - k
        self.field = gf = field(prim, generator)
        self.polynomial = gf.with_roots(list(range(fcr, fcr + r)))

        remainders = [self.polynomial[1:]]  # of x^r, x^(r+1), and so on
        for _ in range(k - 1):
            last = remainders[-1]
            remainders.append(np.pad(last[1:], (0, 1)) ^ gf.multiply(remainders[0], last[0]))
        powers = np.arange(n - 1, -1, -1)  # of x, at each position of a word
        self._checks = FieldMatrix(gf, np.array(remainders[::-1]))
        self._syndromes = FieldMatrix(gf, gf.power(np.outer(powers, fcr + np.arange(r))))
        self._at_inverse_locators = FieldMatrix(gf, gf.power(-np.outer(range(r + 1), powers)))
        self._locators, self._scales = gf.power(powers), gf.power(-fcr * powers)

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        dual = spec.flag("dual")
        n, k = spec.sizes()
        prim = _field_polynomial(spec)
        _require_sizes(n, k, prim)  # first, since a mistaken prim puts all the rest out of range
        fcr = spec.integer("fcr", 0, _order(prim) - 1, default=0)
        written = spec.take("generator")
        code = cls(n, k, fcr, prim, _element(spec, written or "2", prim), dual)
        _warn_of_ccsds(spec, code, written)
        if spec.in_brackets and code.textbook_hint:
            spec.warn(f"{code.textbook_hint}. If bytes will do, write {code}")
        return code

    @property
    def textbook_hint(self) -> str | None:
        """For a code of bytes whose n and k mean smaller symbols in a textbook: what to write."""
        n, k, prim = (self._parameters[key] for key in ("n", "k", "prim"))
        m = poly.degree(int(n) + 1)
        if prim != _BYTES or not _SMALLEST_SYMBOL <= m < 8 or n != 2**m - 1:
            return None
        return (
            f"RS({n},{k}) in textbooks has symbols of {m} bits, and is "
            f"rs:{n},{k},fcr=1,prim={poly.PRIMITIVE[m]:#x}. Without that prim the symbols are "
            "bytes, and the code is shortened from 255"
        )

    @classmethod
    def shapes(cls) -> Iterator[Shape]:
        for r in (*range(1, 32), *range(32, 64, 2), *range(64, 129, 8)):
            yield Shape(r, r + 1, range(1, 256 - r), cls.symbol_bits)

    @classmethod
    def accepts(cls, corrects: int) -> float:
        return 1 / math.factorial(corrects)

    def weights(self, bits: int) -> list[int] | None:
        symbols, partial = divmod(self.encoded_length(bits), self.symbol_bits)
        return None if partial else weights.mds_weights(symbols, self.distance, 2**self.symbol_bits)

    def parameters(self) -> dict[str, Any]:
        return self._parameters

    def elements(self, bits: BitArray) -> Elements:
        """The elements of the field that rows of whole symbols stand for."""
        symbols = self._symbols(bits)
        return dual_basis.elements().take(symbols) if self.dual else symbols

    def bits(self, elements: Elements) -> BitArray:
        """The inverse of `elements`."""
        symbols = dual_basis.symbols().take(elements) if self.dual else elements
        if self.symbol_bits == 8:
            return np.unpackbits(symbols, axis=1)
        rows, count = symbols.shape
        bits = np.unpackbits(symbols, axis=1).reshape(rows, count, 8)[..., -self.symbol_bits :]
        return bits.reshape(rows, count * self.symbol_bits)

    def _symbols(self, bits: BitArray | BoolArray) -> Elements:
        m = self.symbol_bits
        if m == 8:
            return np.packbits(bits, axis=1)
        symbols = numbers(bits.astype(np.uint8).reshape(-1, m))
        return symbols.astype(np.uint8).reshape(len(bits), bits.shape[1] // m)

    def encode_blocks(self, messages: BitArray) -> BitArray:
        return np.hstack([messages, self.bits(self._checks(self.elements(messages)))])

    def correct(self, words: BitArray) -> tuple[BitArray, BoolArray]:
        elements = self.elements(words)
        repaired, failed = self.correct_symbols(elements, np.zeros(elements.shape, bool))
        return self.bits(repaired), failed

    def fill(self, words: BitArray, erased: BoolArray) -> tuple[BitArray, BoolArray]:
        """A symbol is erased if any of its bits is."""
        repaired, failed = self.correct_symbols(self.elements(words), self._symbols(erased) != 0)
        return self.bits(repaired), failed

    def correct_symbols(self, words: Elements, erased: BoolArray) -> tuple[Elements, BoolArray]:
        """`fill` for rows of `elements`."""
        syndromes = self._syndromes(words)
        count = erased.sum(axis=1)
        failed = count > self._r
        (dirty,) = (syndromes.any(axis=1) & ~failed).nonzero()
        if dirty.size == len(words) > 0:  # as for a lone word, where picking rows costs much
            errors, failed = self._errors(syndromes, erased, count)
            return words ^ errors, failed
        repaired = words.copy()
        if dirty.size:
            errors, failed[dirty] = self._errors(syndromes[dirty], erased[dirty], count[dirty])
            repaired[dirty] ^= errors
        return repaired, failed

    def _errors(
        self, syndromes: Elements, erased: BoolArray, count: NDArray[np.int64]
    ) -> tuple[Elements, BoolArray]:
        """Berlekamp and Massey find the locator, Chien its roots, and Forney the values there."""
        gf, r = self.field, self._r
        most = int(count.max())
        erased_at = (
            np.sort(self._locators * erased)[:, erased.shape[1] - most :] if most else erased[:, :0]
        )
        found, evaluator, length = locator.solve(gf, syndromes, erased_at.astype(np.uint8))
        odd_terms = found.copy()  # x times the locator's derivative
        odd_terms[:, ::2] = 0
        values = self._at_inverse_locators(np.concatenate([found, evaluator, odd_terms]))
        at_locators, above, below = values.reshape(3, *erased.shape)
        wrong = at_locators == 0
        failed = (wrong.sum(axis=1) != length) | (2 * length - count > r)

        roots = np.flatnonzero(wrong & ~failed[:, None])
        unscaled = gf.divide(above.take(roots), below.take(roots))
        errors = np.zeros(erased.shape, np.uint8)
        errors.put(roots, gf.multiply(unscaled, self._scales.take(roots % len(self._scales))))
        return errors, failed


def _order(prim: int) -> int:
    """How many elements but 0 the field has, and so the most symbols in a codeword."""
    return (1 << poly.degree(prim)) - 1


def _symbol_bits(prim: int) -> int:
    if prim < 0 or not _SMALLEST_SYMBOL <= poly.degree(prim) <= 8:
        hint = f". libfec's prim is an exponent: write generator=a^{prim}" if 0 < prim < 8 else ""
        raise InputError(
            "prim is the polynomial of the field, with its top term, and must have a degree of 3 "
            f"to 8, as 0x13 and 0x11d do. {prim:#x} does not{hint}"
        )
    return poly.degree(prim)


def _require_sizes(n: int, k: int, prim: int) -> None:
    m, order = _symbol_bits(prim), _order(prim)
    if 0 < k < n <= order:
        return
    if m == 8:
        raise InputError(f"rs:{n},{k} does not exist: it needs 0 < k < n <= 255 bytes")
    hint = ""
    if 0 < k < n <= 255:
        needed = n.bit_length()
        whole = prim | 1 << needed  # if its top term was left out, as that of a CRC is
        meant = whole if factors.period(whole) == _order(whole) else poly.PRIMITIVE[needed]
        hint = f". Take a larger field, such as prim={meant:#x}"
        if prim == _CCSDS_STEP:
            hint += f". libfec's prim is an exponent: for that, write generator=a^{prim}"
    raise InputError(
        f"rs:{n},{k} does not exist in the field of prim={prim:#x}: it needs 0 < k < n <= {order} "
        f"symbols of {m} bits{hint}"
    )


def _require_small_field(fcr: int, prim: int, generator: int) -> None:
    m, order = poly.degree(prim), _order(prim)
    if len(parts := factors.factor(prim)) > 1:
        raise InputError(
            f"prim={prim:#x} makes no field, since it is {factors.show(parts)}. Write it with its "
            f"top term: for symbols of {m} bits, the usual one is {poly.PRIMITIVE[m]:#x}"
        )
    if not 0 <= fcr < order:
        raise InputError(f"with prim={prim:#x}, fcr must be from 0 to {order - 1}, not {fcr}")
    if not _is_primitive(generator, prim):
        least = next(element for element in range(order + 1) if _is_primitive(element, prim))
        raise InputError(
            f"generator={generator} is not primitive for prim={prim:#x}: its powers must be all "
            f"{order} elements but 0. Those of generator={least} are"
        )


def _is_primitive(element: int, prim: int) -> bool:
    """In the field of `prim`, which must be one."""
    if not 0 < element <= _order(prim):
        return False
    powers = [element]
    while powers[-1] != 1:
        powers.append(poly.remainder(poly.multiply(powers[-1], element), prim))
    return len(powers) == _order(prim)


def _field_polynomial(spec: Spec) -> int:
    return _BYTES if (prim := field_polynomial(spec)) is None else prim


def _element(spec: Spec, text: str, prim: int) -> int:
    """An element of the field, as a number or as a power of alpha."""
    if power := re.fullmatch(r"(?:a|alpha)(?:\^|\*\*)([0-9]{1,3})", text):
        return poly.remainder(1 << int(power[1]), prim)
    if not 2 <= (element := spec.whole_number("generator", text)) <= _order(prim):
        spec.refuse(f"generator must be from 2 to {_order(prim)}, or a power of alpha such as a^11")
    return element


def _ccsds(n: int, k: int) -> str:
    """The spec of the code that CCSDS would make of n and k, in the conventional basis."""
    element = poly.remainder(1 << _CCSDS_STEP, _CCSDS_FIELD)
    first_root = _CCSDS_CENTRE - (n - k) // 2
    return f"rs:{n},{k},fcr={first_root},prim={_CCSDS_FIELD:#x},generator={element}"


def _warn_of_ccsds(spec: Spec, code: ReedSolomon, generator: str | None) -> None:
    n, k, fcr, prim = (code.parameters()[key] for key in ("n", "k", "fcr", "prim"))
    first_root = _CCSDS_CENTRE - (n - k) // 2
    if code.symbol_bits < 8:
        return
    if generator == str(_CCSDS_STEP) and (prim == _CCSDS_FIELD or fcr == first_root):
        cause, plain = "generator=11 is the element 11, but CCSDS's 11 is an exponent", "0x0b"
    elif generator is None and prim == _CCSDS_FIELD and fcr == first_root and n - k == 32:
        cause, plain = "fcr and prim are those of CCSDS, but the generator is 2", "2"
    else:
        return
    meant = (
        f"is {_ccsds(n, k)},dual" if code.dual else f"in the conventional basis is {_ccsds(n, k)}"
    )
    spec.warn(f"{cause}. The CCSDS code {meant}. To keep this one, write generator={plain}")
