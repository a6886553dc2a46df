"""The interleaver's rows."""

from picofec.algebra.bits import Bits
from picofec.codes.interleave import Interleave
from picofec.explain.explainer import Explainer
from picofec.explain.page import counted


class InterleaveExplainer(Explainer[Interleave]):
    def describe(self) -> None:
        self.page.say(
            f"The frame is written into {counted(self.code.depth, 'row')} and sent column by "
            "column, so that a burst of errors falls into different rows. Nothing is added, and "
            "nothing is checked."
        )

    def encode(self, message: Bits) -> None:
        self.page.say("Write along the rows, and read down the columns.")
        self._rows(self.code.encode(message))

    def decode(self, word: Bits, length: int) -> None:
        self.page.say("Write down the columns, and read along the rows.")
        self._rows(word)

    def _rows(self, sent: Bits) -> None:
        size, depth = self.code.symbol, self.code.depth
        whole = len(sent) - len(sent) % size
        symbols = [str(sent[at : at + size]) for at in range(0, whole, size)]
        if symbols:
            self.page.figure(
                " ".join(symbols[row::depth]) for row in range(min(depth, len(symbols)))
            )
        if whole < len(sent):
            self.page.say(f"The bits {sent[whole:]} make no whole symbol, and stay at the end.")
