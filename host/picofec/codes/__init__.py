"""The reference codecs, and the specs that name them."""

import re
from functools import lru_cache

from picofec.codes.base import Code, Decoded, Stage, Status
from picofec.codes.bch import Bch
from picofec.codes.chain import Chain
from picofec.codes.codebook import Codebook
from picofec.codes.convolutional import Convolutional
from picofec.codes.crc import Crc
from picofec.codes.cyclic import Cyclic, Golay
from picofec.codes.hamming import Hamming, Secded
from picofec.codes.hsiao import Hsiao
from picofec.codes.interleave import Interleave
from picofec.codes.linear import Linear
from picofec.codes.parity import Parity
from picofec.codes.parity2d import Parity2d
from picofec.codes.reed_solomon import ReedSolomon
from picofec.codes.repeat import Repeat
from picofec.codes.uncoded import Uncoded
from picofec.errors import InputError, LimitError, quote
from picofec.spec import Spec, check_length

__all__ = ["FAMILIES", "MAX_STAGES", "Code", "Decoded", "Stage", "Status", "code", "crc_named"]

MAX_STAGES = 8

_CLASSES: list[type[Stage]] = [
    *(Uncoded, Parity, Parity2d, Repeat, Hamming, Secded, Hsiao, Crc, Linear, Codebook),
    *(Cyclic, Golay, Bch, ReedSolomon, Convolutional, Interleave),
]
FAMILIES = {cls.family: cls for cls in _CLASSES}

# A plus starts a stage only before a word. In a polynomial, x or 1 follows it.
_NEXT_STAGE = re.compile(r"\+(?=\s*[a-z]{2})", re.IGNORECASE)


@lru_cache(maxsize=16)
def code(spec: str) -> Code:
    """The code that a spec names.

    >>> code("CRC:modbus + SECDED:72,64")
    code('crc:CRC-16/MODBUS+secded:72,64')
    """
    check_length(spec)
    parts = _NEXT_STAGE.split(spec)
    if len(parts) > MAX_STAGES:
        raise LimitError(f"a chain has at most {MAX_STAGES} stages; this has {len(parts)}")
    stages = [_stage(Spec(part, FAMILIES)) for part in parts]
    return stages[0] if len(stages) == 1 else Chain(*stages)


def crc_named(model: str) -> Crc:
    """The CRC for what follows `crc:` in a spec. The prefix may be there too."""
    found = code(model if model.strip().lower().startswith("crc:") else f"crc:{model}")
    if not isinstance(found, Crc):
        raise InputError(f"{quote(model)} is a chain, and no CRC model")
    return found


def _stage(spec: Spec) -> Stage:
    stage = FAMILIES[spec.family].parse(spec)
    spec.finish()
    return stage
