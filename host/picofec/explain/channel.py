"""A code or a chain: the encoding, the decoding of a word, and the programs on the board."""

from collections.abc import Callable
from itertools import cycle, islice
from typing import Any

from picofec.algebra.bits import Bits
from picofec.codes import Code, Stage
from picofec.codes.base import STATUSES, Frames
from picofec.codes.block import BlockCode
from picofec.codes.chain import decode_stages
from picofec.codes.syndrome import SyndromeCode
from picofec.errors import InputError, LimitError
from picofec.explain.checksum import ChecksumExplainer
from picofec.explain.convolutional import ConvolutionalExplainer
from picofec.explain.crc import CrcExplainer
from picofec.explain.cyclic import BchExplainer, CyclicExplainer
from picofec.explain.explainer import BlockExplainer, Explainer
from picofec.explain.hamming import HammingExplainer
from picofec.explain.interleave import InterleaveExplainer
from picofec.explain.linear import LinearExplainer
from picofec.explain.nearest import CodebookExplainer, RepeatExplainer
from picofec.explain.page import Page, listed
from picofec.explain.parity import GridExplainer, ParityExplainer
from picofec.explain.pio import explain as list_programs
from picofec.explain.reed_solomon import ReedSolomonExplainer
from picofec.explain.scramble import ScrambleExplainer

MAX_MESSAGE = 256  # bits
MAX_WORD = 2048
_EXAMPLE = "1001101000110"  # repeated or cut to length
_LONGEST_EXAMPLE = 64


def _cyclic_or(kind: type[Explainer[Any]]) -> Callable[[Page, Any], Explainer[Any]]:
    """Where a code has a polynomial, a division shows more than a matrix does."""
    return lambda page, code: (CyclicExplainer if code.polynomial else kind)(page, code)


# By family. Any other family takes the explainer of the nearest base class listed here.
_EXPLAINERS: dict[str | type, Callable[[Page, Any], Explainer[Any]]] = {
    Stage: Explainer,
    BlockCode: BlockExplainer,
    SyndromeCode: _cyclic_or(LinearExplainer),
    "parity": ParityExplainer,
    "parity2d": GridExplainer,
    "repeat": RepeatExplainer,
    "hamming": _cyclic_or(HammingExplainer),
    "secded": _cyclic_or(HammingExplainer),
    "bch": BchExplainer,
    "codebook": CodebookExplainer,
    "crc": CrcExplainer,
    "checksum": ChecksumExplainer,
    "rs": ReedSolomonExplainer,
    "conv": ConvolutionalExplainer,
    "interleave": InterleaveExplainer,
    "scramble": ScrambleExplainer,
}


def explain(
    code: Code, message: Bits | None = None, received: Bits | None = None, *, pio: bool = True
) -> Page:
    """Encode `message`, and decode `received`: by default its codeword with one error.

    With `received` alone, there is only the decoding. With neither, the message is an example.
    """
    page = Page(code.spec)
    if received is None:
        message = _example(page, code.stages[0]) if message is None else message
        length = len(message)
    else:
        length = code.message_length(len(received), None if message is None else len(message))
    _require_size(code, length)

    for stage in code.stages:
        page.heading(f"The code: {stage}")
        _explainer(page, stage).describe()
    if message is not None:
        word = _encode(page, code, message)
    _decode(page, code, _damage(page, word, length // 2) if received is None else received, length)
    if pio:
        for stage in code.stages:
            list_programs(page, stage, _explainer(page, stage).pio_remark)
    page.heading("Result")
    page.values(page.result | {"corrected": listed(page.result["corrected"])})
    return page


def _encode(page: Page, code: Code, message: Bits) -> Bits:
    word = message
    for stage in code.stages:
        page.heading(f"Encoding with {stage}")
        page.values({"message": word})
        _explainer(page, stage).encode(word)
        word = stage.encode(word)
        page.values({"codeword": word})
    page.result |= {"message": str(message), "codeword": str(word)}
    return word


def _damage(page: Page, word: Bits, at: int) -> Bits:
    page.heading("An error on the way")
    page.say(f"Suppose that the bit at position {at} flips. Positions count from 0 at the left.")
    page.figure([f"sent      {word}", f"received  {word.flip(at)}", f"{' ' * (10 + at)}^"])
    return word.flip(at)


def _decode(page: Page, code: Code, word: Bits, length: int) -> None:
    for stage, given, decoded in decode_stages(code, Frames(word.array()[None]), length):
        bits, message = Bits.from_array(given.bits), Bits.from_array(decoded.messages.bits)
        page.heading(f"Decoding with {stage}")
        page.values({"received": bits})
        if given.erased is None:
            _explainer(page, stage).decode(bits, len(message))
        else:
            page.say(
                "The stage before gave up on the bits marked ?. They are erasures: this stage "
                "fills them in if the other bits decide them, and else passes them on as erased."
            )
            marked = zip(str(bits), given.erased[0], strict=True)
            page.values({"trusted": "".join("?" if erased else bit for bit, erased in marked)})
        page.values({"message": message, "status": STATUSES[decoded.status[0]]})
    result = code.decode(word, length)
    page.result |= {
        "received": str(word),
        "decoded": str(result.message),
        "status": str(result.status),
        "corrected": list(result.corrected),
    }


def _explainer(page: Page, stage: Stage) -> Explainer[Any]:
    key = next(key for key in (stage.family, *type(stage).__mro__) if key in _EXPLAINERS)
    return _EXPLAINERS[key](page, stage)


def _example(page: Page, stage: Stage) -> Bits:
    """One block, or a few bits."""
    length = _explainer(page, stage).example_bits
    if stage.block and not stage.only_reorders:
        length = 4 if stage.block.k == 1 else min(stage.block.k, _LONGEST_EXAMPLE)
    length = next(filter(stage.takes, range(length, 0, -1)), 1)
    return Bits("".join(islice(cycle(_EXAMPLE), length)))


def _require_size(code: Code, length: int) -> None:
    if not length:
        raise InputError("the message is empty, so there is nothing to explain. Give it some bits")
    if length > MAX_MESSAGE or code.encoded_length(length) > MAX_WORD:
        raise LimitError(
            f"explain shows messages of up to {MAX_MESSAGE} bits and codewords of up to "
            f"{MAX_WORD:,}; here they have {length:,} and {code.encoded_length(length):,}. "
            "Take a shorter input, or use `picofec encode` and `picofec decode`"
        )
