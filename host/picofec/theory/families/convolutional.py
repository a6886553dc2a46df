"""The properties of convolutional codes."""

from collections.abc import Iterator

from picofec.algebra.bits import binary
from picofec.codes.convolutional import MAX_MESSAGE, Convolutional
from picofec.errors import counted
from picofec.theory.families.common import as_rows, properties_of
from picofec.theory.properties import Properties


@properties_of.register
def _convolutional(code: Convolutional, bits: int) -> Properties:
    distance, corrects = code.frame_distance(bits), code.corrects(bits)
    k = len(code.kept)
    n = code.sent_in(k)
    affine = bool((code.kept & code.inverted).any())
    return Properties(
        code=code.spec,
        scope="frame",
        n=n,
        k=k,
        rate=k / n,
        distance=distance,
        detects=distance - 1,
        corrects=corrects,
        detects_while_correcting=corrects,  # Viterbi's decoder never gives up
        linear=not affine,
        affine=affine,
        systematic=_is_systematic(code),
        generator=as_rows(binary(code.taps, code.memory + 1)),
        notes=tuple(_notes(code, bits)),
    )


def _is_systematic(code: Convolutional) -> bool:
    """Whether one output sends each message bit as it is. A late one needs the tail for that."""
    copying = [1 << (code.memory - delay) for delay in range(code.tail_steps + 1)]
    always_kept = [column.all() for column in code.kept.T]
    return any(g in copying and kept for g, kept in zip(code.generators, always_kept, strict=True))


def _notes(code: Convolutional, bits: int) -> Iterator[str]:
    sizes = "n and k count one step"
    if (steps := len(code.kept)) > 1:
        sizes = f"n and k count the {steps} steps after which the pattern repeats"
    free = "the free distance" + (", the least over the pattern's phases" if steps > 1 else "")
    if code.tail_steps:
        tail = code.encoded_length(bits) - code.sent_in(bits)
        yield (
            f"{sizes}, and the distance is {free}. Many more errors are corrected if they lie "
            f"apart. A frame ends with {counted(tail, 'bit')} of tail."
        )
    else:
        yield f"{sizes}, and {code.free_distance} is {free}."
        if weak := len(code.weak_end(bits)):
            yield _weak_end(code, bits, weak)
    if not code.takes(bits):
        yield f"The encoder refuses this frame: it takes {MAX_MESSAGE // 8:,} bytes at most."


def _weak_end(code: Convolutional, bits: int, weak: int) -> str:
    note = (
        "With no tail the end of a frame is weak, and the distance is that of the end: "
        f"{counted(code.frame_distance(bits), 'wrong bit')} can change the message unnoticed."
    )
    if weak < bits and (corrects := (code.free_distance - 1) // 2):
        note += (
            f" All but the last {counted(weak, 'bit')} of the message have the free distance, and "
            f"come out right with up to {counted(corrects, 'wrong bit')} in the frame."
        )
    return note
