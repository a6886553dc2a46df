"""A convolutional code: its register, and the path that Viterbi's decoder chooses."""

from collections.abc import Iterator

from picofec.algebra.bits import Bits
from picofec.codes.convolutional import Convolutional
from picofec.explain.explainer import Explainer
from picofec.explain.page import counted, digits


class ConvolutionalExplainer(Explainer[Convolutional]):
    def describe(self) -> None:
        size = self.code.memory + 1
        self.page.say(
            f"A register holds the last {size} message bits, the newest at the left. At each step, "
            "each generator sends the XOR of the bits that it marks. After the message, "
            f"{counted(size - 1, 'zero')} will clear the register."
        )
        self.page.table(
            ["octal", "marks"], ((f"{g:o}", f"{g:0{size}b}") for g in self.code.generators)
        )

    def encode(self, message: Bits) -> None:
        self.page.table(["step", "in", "register", "sends"], self._path(message))

    def decode(self, word: Bits, length: int) -> None:
        size = len(self.code.generators)
        self.page.say(
            f"For each of the {1 << self.code.memory} states, Viterbi's decoder keeps the path to "
            "it that differs least from what was received. This one survives to the final state 0:"
        )
        rows, distance = [], 0
        for step, bit, register, sends in self._path(self.code.decode(word, length).message):
            came = word[(step - 1) * size : step * size]
            distance += len((came ^ Bits(sends)).ones())
            rows.append((step, bit, register, sends, came, distance))
        self.page.table(["step", "in", "register", "sends", "received", "distance so far"], rows)

    def _path(self, message: Bits) -> Iterator[tuple[int, int, str, str]]:
        memory, register = self.code.memory, 0
        for step, bit in enumerate(message.array().tolist() + [0] * memory, 1):
            register = bit << memory | register >> 1
            yield step, bit, f"{register:0{memory + 1}b}", digits(self.code.outputs[register])
