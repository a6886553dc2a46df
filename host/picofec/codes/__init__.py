"""The reference codecs, and the specs that name them."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

from picofec.codes import chain_warnings, checksum_model, crc_notation, presets
from picofec.codes.base import Code, Decoded, Stage, Status
from picofec.codes.bch import Bch
from picofec.codes.block import BlockCode
from picofec.codes.chain import Chain
from picofec.codes.checksum import ChecksumCode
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
from picofec.codes.scramble import Scramble
from picofec.codes.uncoded import Uncoded
from picofec.errors import InputError, LimitError, warn
from picofec.parsing import notation
from picofec.parsing.spec import Spec, check_length

__all__ = [
    "FAMILIES",
    "MAX_STAGES",
    "Code",
    "CodeLike",
    "Decoded",
    "Stage",
    "Status",
    "code",
    "crc_named",
    "spec_of",
]

CodeLike = Code | str
FrameCheck = Crc | ChecksumCode

MAX_STAGES = 8

_CLASSES: list[type[Stage]] = [
    *(Uncoded, Parity, Parity2d, Repeat, Hamming, Secded, Hsiao, Crc, ChecksumCode),
    *(Linear, Codebook, Cyclic, Golay, Bch, ReedSolomon, Convolutional, Interleave, Scramble),
]
FAMILIES = {cls.family: cls for cls in _CLASSES}

# A plus starts a stage only before a word or (n,k). In a polynomial, x or 1 follows it.
_QUOTED_OR_NEXT_STAGE = re.compile(r'"[^"]*"|\+(?=\s*(?:[a-z]{2}|m17|[(\[][0-9]+,))', re.IGNORECASE)


def code(spec: CodeLike, *, quiet: bool = False) -> Code:
    """The code that a spec names. Wherever picofec wants a code, either will do.

    Args:
        spec: Such as "hamming:7,4", or a chain in encoding order. A code is returned as it is.
        quiet: Give no InputWarning for a spec that probably means another code.

    >>> code("CRC:modbus + SECDED(72,64)")
    code('crc:CRC-16/MODBUS+secded:72,64')
    """
    if isinstance(spec, Code):
        return spec
    if not isinstance(spec, str):
        kind = type(spec).__name__
        raise TypeError(f'a code is a spec such as "hamming:7,4", or a Code; this is {kind}')
    found, warnings = _parse(spec)
    for warning in () if quiet else warnings:
        warn(warning)
    return found


def crc_named(model: CodeLike, *, quiet: bool = False) -> Crc:
    """The CRC for what follows `crc:` in a spec. The prefix may be there too."""
    found = code(_crc_spec(model) if isinstance(model, str) else model, quiet=quiet)
    if not isinstance(found, Crc):
        kind = "a chain" if len(found.stages) > 1 else "another code"
        raise InputError(f"{found} is {kind}, and no CRC model")
    return found


def check_named(model: CodeLike, *, quiet: bool = False) -> FrameCheck:
    """Like `crc_named`, but it may be a checksum too.

    >>> check_named("modbus").spec, check_named("nmea").spec
    ('crc:CRC-16/MODBUS', 'checksum:xor')
    """
    found = code(_check_spec(model) if isinstance(model, str) else model, quiet=quiet)
    return found if isinstance(found, ChecksumCode) else crc_named(found)


def spec_of(wanted: CodeLike, read: Callable[[CodeLike], Code] = code) -> str:
    """A spec for a service, which alone decides whether it is valid. Its warnings come here."""
    if not isinstance(wanted, str):
        return read(wanted).spec
    with suppress(InputError):
        read(wanted)
    return wanted


def _warnings_of(spec: str, *, is_crc_model: bool = False) -> tuple[str, ...]:
    """What `code` or `check_named` warns of. Threads cannot catch it: they share the filters."""
    return _parse(_check_spec(spec) if is_crc_model else spec)[1]


def _crc_spec(model: str) -> str:
    return model if re.match(r"\s*crc\s*[:(]", model, re.IGNORECASE) else f"crc:{model}"


def _check_spec(model: str) -> str:
    if re.match(r"\s*checksum\s*[:(]", model, re.IGNORECASE):
        return model
    is_checksum = checksum_model.is_name(model.partition(",")[0])
    return f"checksum:{model}" if is_checksum else _crc_spec(model)


@lru_cache(maxsize=16)
def _parse(text: str) -> tuple[Code, tuple[str, ...]]:
    check_length(text)
    parts = [
        each for part in _parts(notation.plain(text)) for each in _parts(presets.expanded(part))
    ]
    if len(parts) > MAX_STAGES:
        raise LimitError(f"a chain has at most {MAX_STAGES} stages; this has {len(parts)}")
    known = [*FAMILIES, *presets.STEMS]
    specs = [Spec(crc_notation.as_spec(checksum_model.with_family(part)), known) for part in parts]
    stages = [_stage(spec) for spec in specs]
    warnings = [warning for spec in specs for warning in spec.warnings]
    found = stages[0] if len(stages) == 1 else Chain(*stages)
    return found, (*warnings, *chain_warnings.of_stages(stages))


def _parts(text: str) -> list[str]:
    cuts = [mark.start() for mark in _QUOTED_OR_NEXT_STAGE.finditer(text) if mark[0] == "+"]
    return [text[after + 1 : before] for after, before in pairwise([-1, *cuts, len(text)])]


def _stage(spec: Spec) -> Stage:
    if spec.family not in FAMILIES:
        spec.refuse("a preset is written as `picofec codes` lists it")
    has_three_values = spec.in_brackets and len(spec.values) == 3
    stage = FAMILIES[spec.family].parse(spec)
    if has_three_values and isinstance(stage, BlockCode) and len(spec.values) == 1:
        _verify_strength(spec, stage)
    spec.finish()
    return stage


def _verify_strength(spec: Spec, stage: BlockCode) -> None:
    """After n and k, a textbook states the distance, or the errors that are corrected."""
    t = stage.block.corrects
    if spec.values[0].isdecimal() and spec.values.pop() not in (str(stage.distance), str(t)):
        spec.refuse(f"its distance is {stage.distance}, and it corrects {t}")
