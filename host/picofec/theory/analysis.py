"""The properties of a code or a chain."""

from dataclasses import replace

from picofec import codes
from picofec.codes import Code, Stage
from picofec.codes.chain import with_lengths
from picofec.codes.codebook import WordCountError
from picofec.errors import LimitError, whole_argument
from picofec.theory.families import blocks, properties_of
from picofec.theory.families.blocks import NOT_MG
from picofec.theory.properties import Frame, Properties

DEFAULT_FRAME_BYTES = 64
MAX_FRAME_BYTES = 64 * 1024 * 1024  # at the input of any stage


def analyse(code: codes.CodeLike, frame_bytes: int | None = None) -> Properties:
    """A code's distance, guarantees, matrices, weights and bounds.

    Args:
        code: A code or its spec.
        frame_bytes: The data in a frame. A CRC or a chain needs that, and gets 64 by default.

    >>> golay = analyse("golay:23")
    >>> golay.distance, golay.corrects, golay.perfect, golay.weights[7]
    (7, 3, True, 253)
    """
    try:
        code = codes.code(code)
    except WordCountError as error:
        if "+" in str(code):
            raise
        return blocks.of_words(error.words)
    size = DEFAULT_FRAME_BYTES if frame_bytes is None else frame_bytes
    found = analyse_length(code, 8 * whole_argument("frame_bytes", size))
    if frame_bytes is None and found.scope == "block":
        return replace(found, frame=None)
    return found


def analyse_length(code: Code, bits: int) -> Properties:
    """`analyse` for messages of so many bits, which need not be whole bytes."""
    return _chain(code, bits) if len(code.stages) > 1 else _stage(code.stages[0], bits)


def _stage(stage: Stage, bits: int) -> Properties:
    if not 1 <= bits <= 8 * MAX_FRAME_BYTES:
        raise LimitError(
            f"{stage} would get a frame of {bits // 8:,} bytes, and the analysis takes 1 to "
            f"{MAX_FRAME_BYTES:,}. Change `frame_bytes=`"
        )
    return replace(properties_of(stage, bits), frame=_frame(stage, bits))


def _chain(code: Code, bits: int) -> Properties:
    frame, stages = _frame(code, bits), []
    distance = 1
    for stage, length in with_lengths(code, bits):
        stages.append(found := _stage(stage, length))
        # A systematic stage sends what it is given, and so keeps the distance of that.
        keeps = found.systematic or stage.only_reorders
        distance = max(found.distance, distance if keeps else 1)
    corrects = code.corrects(frame.data_bits)
    distance = max(distance, 2 * corrects + 1)
    return Properties(
        code=code.spec,
        scope="frame",
        n=frame.sent_bits,
        k=frame.data_bits,
        rate=frame.rate,
        distance=distance,
        distance_exact=False,
        detects=distance - 1,
        corrects=corrects,
        detects_while_correcting=None,
        linear=all(map(_encodes_as_mg, stages)) or None,
        systematic=all(stage.systematic for stage in stages),
        frame=frame,
        stages=tuple(stages),
        notes=("A chain does better than its guarantees: `picofec sweep` measures how well.",),
    )


def _encodes_as_mg(stage: Properties) -> bool:
    """A chain uses only some words of a stage, so it is not enough that they form a linear code."""
    return bool(stage.linear) and not stage.offset and NOT_MG not in stage.notes


def _frame(code: Code, bits: int) -> Frame:
    sent = code.encoded_length(bits)
    return Frame(bits, sent, bits / sent)
