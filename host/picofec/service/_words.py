"""The words of a Decode request, which a client may give as plain bytes."""

from contextlib import suppress

from picofec.algebra.bits import Bits
from picofec.codes import Code, received
from picofec.errors import InputError
from picofec.service import messages
from picofec.service._layout import Group, Layout
from picofec.v1 import codec_pb2 as pb

_OPTION = "`message_length`"
_SIZES = "`message_sizes`"

# The words, each group of them with the bits in its messages, and any warnings.
_Words = tuple[Layout, list[tuple[Group, int]], list[str]]


def read(code: Code, request: pb.DecodeRequest) -> _Words:
    if request.sizes:
        return _with_sizes(code, request)
    if request.message_sizes:
        raise InputError(f"`message_sizes` goes with `sizes`. Without them, give {_OPTION}")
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
    layout = Layout(word, frames)
    if in_bytes and stated is None:
        warnings += _other_reading(code, len(word), frames)
    try:
        return layout, [(range(frames), code.message_length(layout.lengths[0], stated))], warnings
    except InputError as error:
        raise InputError(". ".join([str(error), *warnings])) from None


def _with_sizes(code: Code, request: pb.DecodeRequest) -> _Words:
    layout = Layout(messages.bits_of(request.codeword), request.frames, request.sizes)
    count = len(request.sizes)
    if request.HasField("message_length"):
        raise InputError(f"with `sizes`, give {_SIZES} in place of {_OPTION}")
    if len(request.message_sizes) not in (0, count):
        raise InputError(
            f"`sizes` has {count:,} entries, and {_SIZES} {len(request.message_sizes):,}"
        )
    stated: list[int | None] = [8 * size for size in request.message_sizes] or [None] * count
    groups: list[tuple[Group, int]] = []
    suspects: list[int] = []
    for group in layout.groups(zip(layout.lengths, stated, strict=True)):
        words = [layout.bits[layout.starts[frame] : layout.starts[frame + 1]] for frame in group]
        with layout.naming(group):
            _, length = received.before_filling(code, words[0], stated[group[0]], _SIZES)
            if length % 8:
                raise InputError(f"its message has {length:,} bits, and `sizes` needs whole bytes")
        groups.append((group, length))
        suspects += [
            frame
            for frame, word in zip(group, words, strict=True)
            if any(received.filling_warnings(code, word, length, _SIZES))
        ]
    warning = f"its padding is not zeros. Unless that is damage, give its true size in {_SIZES}"
    return layout, groups, [f"frame {min(suspects)}: {warning}"] if suspects else []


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
