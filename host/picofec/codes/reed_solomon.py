"""Reed-Solomon codes over GF(256)."""

import math
import re
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import locator, poly, weights
from picofec.algebra.bits import BitArray, BoolArray
from picofec.algebra.field import Elements, FieldMatrix, field
from picofec.codes.block import BlockCode
from picofec.codes.geometry import Shape
from picofec.errors import InputError
from picofec.spec import Spec, spell

# CCSDS steps from root to root by alpha^11, and centres the roots on the 128th step.
_CCSDS_FIELD, _CCSDS_STEP, _CCSDS_CENTRE = 0x187, 11, 128


class ReedSolomon(BlockCode):
    """n bytes for k: corrects e wrong and f erased bytes while 2e + f <= n - k.

    The roots of the generator polynomial are `generator` to the powers fcr, fcr + 1, and so on,
    in the field of `prim`. The message comes first, highest power first.

    >>> from picofec import Bits
    >>> ReedSolomon(7, 3).encode(Bits(b"abc")).hex()
    '61626359173d13'
    """

    family, example = "rs", "rs:255,223"
    selftest_specs, effort = ("rs:32,24", "rs:11,6,fcr=112,prim=0x187,generator=173"), 4
    messages_fare_alike = distance_is_exact = True
    symbol_bits = 8
    pads_front = True

    def __init__(self, n: int, k: int, fcr: int = 0, prim: int = 0x11D, generator: int = 2) -> None:
        if not 0 < k < n <= 255:
            raise InputError(f"rs:{n},{k} does not exist: it needs 0 < k < n <= 255 bytes")
        self.n, self.k, self.distance = 8 * n, 8 * k, n - k + 1
        self.places = list(range(8 * k))
        self._parameters = {"n": n, "k": k, "fcr": fcr, "prim": prim, "generator": generator}
        field_of = {"prim": prim != 0x11D and hex(prim), "generator": generator != 2 and generator}
        self.spec = spell(f"rs:{n},{k}", fcr=fcr or False, **field_of)
        self._r = r = n - k
        self.field = gf = field(prim, generator)
        self.polynomial = gf.with_roots(list(range(fcr, fcr + r)))

        remainders = [self.polynomial[1:]]  # of x^r, x^(r+1), and so on
        for _ in range(k - 1):
            last = remainders[-1]
            remainders.append(np.pad(last[1:], (0, 1)) ^ gf.multiply(remainders[0], last[0]))
        powers = np.arange(n - 1, -1, -1)  # of x, at each place of a word
        self._checks = FieldMatrix(gf, np.array(remainders[::-1]))
        self._syndromes = FieldMatrix(gf, gf.power(np.outer(powers, fcr + np.arange(r))))
        self._at_inverse_places = FieldMatrix(gf, gf.power(-np.outer(range(r + 1), powers)))
        self._places, self._scales = gf.power(powers), gf.power(-fcr * powers)

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        n, k = spec.sizes()
        fcr, prim = spec.integer("fcr", 0, 254, default=0), _field_polynomial(spec)
        written = spec.take("generator")
        code = cls(n, k, fcr, prim, _element(spec, written or "2", prim))
        _doubt_ccsds(spec, code, written)
        if spec.in_brackets and n in (7, 15, 31, 63, 127) and prim == 0x11D:
            spec.doubt(
                f"in textbooks RS({n},{k}) has symbols of {n.bit_length()} bits, but here they are "
                f"always bytes: it is shortened from 255. If that will do, write {code}"
            )
        return code

    @classmethod
    def shapes(cls) -> Iterator[Shape]:
        for r in (*range(1, 32), *range(32, 64, 2), *range(64, 129, 8)):
            yield Shape(r, r + 1, range(1, 256 - r), cls.symbol_bits)

    @classmethod
    def accepts(cls, corrects: int) -> float:
        return 1 / math.factorial(corrects)

    def weights(self, bits: int) -> list[int] | None:
        symbols = self.encoded_length(bits) // 8
        return None if bits % 8 else weights.mds_weights(symbols, self.distance, 256)

    def parameters(self) -> dict[str, Any]:
        return self._parameters

    def encode_blocks(self, messages: BitArray) -> BitArray:
        checks = self._checks(np.packbits(messages, axis=1))
        return np.hstack([messages, np.unpackbits(checks, axis=1)])

    def correct(self, words: BitArray) -> tuple[BitArray, BoolArray]:
        symbols = np.packbits(words, axis=1)
        repaired, failed = self.correct_symbols(symbols, np.zeros(symbols.shape, bool))
        return np.unpackbits(repaired, axis=1), failed

    def fill(self, words: BitArray, erased: BoolArray) -> tuple[BitArray, BoolArray]:
        """A byte is erased if any of its bits is."""
        symbols, unknown = np.packbits(words, axis=1), np.packbits(erased, axis=1) != 0
        repaired, failed = self.correct_symbols(symbols, unknown)
        return np.unpackbits(repaired, axis=1), failed

    def correct_symbols(self, words: Elements, erased: BoolArray) -> tuple[Elements, BoolArray]:
        """`fill` for rows of bytes."""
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
        places = (
            np.sort(self._places * erased)[:, erased.shape[1] - most :] if most else erased[:, :0]
        )
        found, evaluator, length = locator.solve(gf, syndromes, places.astype(np.uint8))
        odd_terms = found.copy()  # x times the locator's derivative
        odd_terms[:, ::2] = 0
        values = self._at_inverse_places(np.concatenate([found, evaluator, odd_terms]))
        at_places, above, below = values.reshape(3, *erased.shape)
        wrong = at_places == 0
        failed = (wrong.sum(axis=1) != length) | (2 * length - count > r)

        roots = np.flatnonzero(wrong & ~failed[:, None])
        unscaled = gf.divide(above.take(roots), below.take(roots))
        errors = np.zeros(erased.shape, np.uint8)
        errors.put(roots, gf.multiply(unscaled, self._scales.take(roots % len(self._scales))))
        return errors, failed


def _field_polynomial(spec: Spec) -> int:
    text = spec.take("prim") or "0x11d"
    prim = poly.parse(text) if "+" in text else spec.whole_number("prim", text)
    if poly.degree(prim) != 8:
        hint = f". libfec's prim is an exponent: write generator=a^{prim}" if prim < 12 else ""
        spec.refuse(
            "prim is the polynomial of the field, with its x^8, and must be from 0x100 to 0x1ff, "
            f"not {prim:#x}{hint}"
        )
    return prim


def _element(spec: Spec, text: str, prim: int) -> int:
    """An element of the field, as a number or as a power of alpha."""
    if power := re.fullmatch(r"(?:a|alpha)(?:\^|\*\*)([0-9]{1,3})", text):
        return poly.remainder(1 << int(power[1]), prim)
    if not 2 <= (element := spec.whole_number("generator", text)) <= 255:
        spec.refuse("generator must be from 2 to 255, or a power of alpha such as a^11")
    return element


def _doubt_ccsds(spec: Spec, code: ReedSolomon, generator: str | None) -> None:
    n, k, fcr, prim = (code.parameters()[key] for key in ("n", "k", "fcr", "prim"))
    first_root = _CCSDS_CENTRE - (n - k) // 2
    if generator == str(_CCSDS_STEP) and (prim == _CCSDS_FIELD or fcr == first_root):
        cause, plain = "generator=11 is the element 11, but CCSDS's 11 is an exponent", "0x0b"
    elif generator is None and prim == _CCSDS_FIELD and fcr == first_root and n - k == 32:
        cause, plain = "fcr and prim are those of CCSDS, but the generator is 2", "2"
    else:
        return
    element = poly.remainder(1 << _CCSDS_STEP, _CCSDS_FIELD)
    spec.doubt(
        f"{cause}. The CCSDS code, in the conventional basis, is rs:{n},{k},fcr={first_root},"
        f"prim={_CCSDS_FIELD:#x},generator={element}. To keep this one, write generator={plain}"
    )
