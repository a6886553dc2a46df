"""The words of a Decode request, which a client may give as plain bytes."""

from contextlib import suppress

from picofec.algebra.bits import Bits
from picofec.codes import Code, received
from picofec.errors import InputError
from picofec.service import messages
from picofec.service.messages import Batch
from picofec.v1 import codec_pb2 as pb

_OPTION = "`message_length`"


def read(code: Code, request: pb.DecodeRequest) -> tuple[Batch, int, list[str]]:
    """The words without their padding, the bits in each message, and any warnings."""
    word, frames = messages.bits_of(request.codeword), request.frames or 1
    stated = request.message_length if request.HasField("message_length") else None
    in_bytes = not request.codeword.HasField("length")
    warnings: list[str] = []
    if in_bytes and stated is not None:
        size = frames * code.encoded_length(stated)
        if 0 < len(word) - size < 8:
            if frames == 1:
                warnings += received.filling_warnings(code, word, stated, _OPTION)
            word = Bits(word.data, size)
    given = Batch(word, frames)
    if in_bytes and stated is None:
        warnings += _other_reading(code, len(word), frames)
    try:
        return given, code.message_length(given.length, stated), warnings
    except InputError as error:
        raise InputError(". ".join([str(error), *warnings])) from None


def _other_reading(code: Code, size: int, frames: int) -> list[str]:
    """Whether `size` bits are also the words of whole bytes, with some padding after them."""
    with suppress(InputError):
        length = received.length_in_bytes(code, size // frames, _OPTION)
        if 0 < (filling := size - frames * code.encoded_length(length)) < 8:
            return [
                f"All {size:,} bits are taken as received, since `codeword` has no `length`. If "
                f"the last {filling} only fill its last byte, set {_OPTION} to {length}"
            ]
    return []
