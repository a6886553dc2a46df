"""Codes that decode by counting: the votes of a repetition, and the distances in a codebook."""

import numpy as np

from picofec.algebra.bits import BitArray
from picofec.codes.codebook import Codebook
from picofec.codes.repeat import Repeat
from picofec.explain.explainer import BlockExplainer
from picofec.explain.page import counted, digits

MAX_WORDS = 16  # of a codebook that are listed


class RepeatExplainer(BlockExplainer[Repeat]):
    def describe(self) -> None:
        self.page.say(
            f"Each block of {counted(self.code.k, 'bit')} is sent {self.code.copies} times. The "
            "copies vote on each bit, and a tie is an error detected."
        )

    def encode_block(self, message: BitArray, word: BitArray) -> None:
        copies = map(digits, word.reshape(self.code.copies, -1))
        self.page.values({"block": digits(message), "copies": " ".join(copies)})

    def decode_block(self, word: BitArray) -> None:
        rows = []
        for at, votes in enumerate(word.reshape(self.code.copies, -1).T):
            ones, zeros = int(votes.sum()), int((votes == 0).sum())
            majority = "tie" if ones == zeros else int(ones > zeros)
            rows.append((at, digits(votes), zeros, ones, majority))
        self.page.table(["bit", "votes", "for 0", "for 1", "majority"], rows)
        self.conclude(word)


class CodebookExplainer(BlockExplainer[Codebook]):
    def describe(self) -> None:
        code = self.code
        self.page.say(
            f"Each block of {counted(code.k, 'bit')} picks one of {len(code.words)} words. The two "
            f"that are nearest to each other differ in {counted(code.distance, 'bit')}."
            + (f" The first {MAX_WORDS}:" if len(code.words) > MAX_WORDS else "")
        )
        rows = (
            (f"{at:0{code.k}b}", digits(word)) for at, word in enumerate(code.words[:MAX_WORDS])
        )
        self.page.table(["message", "word"], rows)

    def encode_block(self, message: BitArray, word: BitArray) -> None:
        self.page.say(f"The word for {digits(message)} is {digits(word)}.")

    def decode_block(self, word: BitArray) -> None:
        code = self.code
        apart = code.distances(word[None])[0]
        self.page.say(
            f"Count the bits in which {digits(word)} differs from each word. Nearest first:"
        )
        rows = (
            (f"{at:0{code.k}b}", digits(code.words[at]), digits(code.words[at] ^ word), apart[at])
            for at in np.argsort(apart, kind="stable")[:MAX_WORDS]
        )
        self.page.table(["message", "word", "difference", "distance"], rows)
        self.conclude(word)
