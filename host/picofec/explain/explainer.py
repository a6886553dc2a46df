"""What the explanation of a code family consists of, and the part that block codes share."""

from typing import Generic, TypeVar

import numpy as np

from picofec.algebra.bits import BitArray, Bits
from picofec.codes import Stage
from picofec.codes.block import BlockCode
from picofec.explain.page import Page, counted, digits, listed

StageT = TypeVar("StageT", bound=Stage)
BlockT = TypeVar("BlockT", bound=BlockCode)

_FILLERS = "zero", "one"


class Explainer(Generic[StageT]):
    """Writes the working of one stage onto a page. The caller adds what goes in and comes out."""

    pio_remark = ""  # what a reader must know before the listing of its PIO programs
    example_bits = 8  # in the default message, for a code that has no blocks

    def __init__(self, page: Page, code: StageT) -> None:
        self.page, self.code = page, code

    def describe(self) -> None:
        """What holds for every message."""
        self.page.say(self.code.summary())

    def encode(self, message: Bits) -> None:
        """The steps from a message to its codeword."""

    def decode(self, word: Bits, length: int) -> None:
        """The steps from a received word to a message of `length` bits."""


class BlockExplainer(Explainer[BlockT]):
    """Works one block in full, and lists the others."""

    def encode_block(self, message: BitArray, word: BitArray) -> None:
        self.page.say(f"The block {digits(message)} is sent as {digits(word)}.")

    def decode_block(self, word: BitArray) -> None:
        self.conclude(word)

    def encode(self, message: Bits) -> None:
        code, missing = self.code, -len(message) % self.code.k
        blocks = code.message_blocks(message.array()[None])
        words = code.encode_blocks(blocks)
        if missing:
            self.page.say(
                f"A block has {code.k} bits, so the last is filled with "
                f"{counted(missing, _FILLERS[code.filler])} "
                f"{'in front' if code.pads_front else 'behind'}. "
                + ("The filling is not sent." if code.places else "")
            )
        if len(blocks) > 1:
            self.page.say(f"The message makes {len(blocks)} blocks. This is the first.")
        self.encode_block(blocks[0], words[0])
        if len(blocks) > 1:
            self.page.say("Every block goes the same way:")
            rows = zip(range(len(blocks)), map(digits, blocks), map(digits, words), strict=True)
            self.page.table(["block", "message", "codeword"], rows)

    def decode(self, word: Bits, length: int) -> None:
        words = self.code.received_blocks(word.array()[None], length)
        repaired, failed = self.code.correct(words)
        changed = (repaired != words).any(axis=1)
        first = int(np.argmax(failed | changed))
        if words.size > len(word):
            self.page.say(
                f"The last block is short. The {_FILLERS[self.code.filler]}s that filled it are "
                "put back, and positions within it count them. A repair that lands on one of them "
                "is an error detected."
            )
        if len(words) > 1:
            self.page.say(f"The word makes {len(words)} blocks. This is block {first}.")
        self.decode_block(words[first])
        if len(words) > 1:
            self.page.say("Every block goes the same way:")
            rows = (
                (at, digits(words[at]), "given up" if failed[at] else digits(repaired[at]))
                for at in range(len(words))
            )
            self.page.table(["block", "received", "taken for"], rows)

    def conclude(self, word: BitArray) -> None:
        """What the decoder makes of a block."""
        (repaired,), (failed,) = self.code.correct(word[None])
        if failed:
            self.page.say("The decoder cannot tell which bits are wrong: the error is detected.")
        elif (error := repaired ^ word).any():
            which = "bit" if error.sum() == 1 else "bits"
            self.page.say(f"Invert {which} {listed(np.flatnonzero(error))} of the block.")
            rows = {"received": word, "error": error, "repaired": repaired}
            self.page.values({name: digits(bits) for name, bits in rows.items()})
        else:
            self.page.say("The block is a codeword, so it is taken as it is.")
