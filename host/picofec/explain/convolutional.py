"""A convolutional code: its register, and the path that Viterbi's decoder chooses."""

from collections.abc import Iterator

from picofec.algebra.bits import Bits
from picofec.codes.convolutional import Convolutional
from picofec.explain.explainer import Explainer
from picofec.explain.page import counted, digits

_DROPPED = "-"


class ConvolutionalExplainer(Explainer[Convolutional]):
    def describe(self) -> None:
        code, size = self.code, self.code.memory + 1
        ending = f"After the message, {counted(size - 1, 'zero')} will clear the register."
        if not code.tail_steps:
            ending = "There is no tail: the frame ends with the step of the last message bit."
        self.page.say(
            f"A register holds the last {size} message bits, the newest at the left. At each step, "
            f"each generator sends the XOR of the bits that it marks. {ending}"
        )
        self.page.table(
            ["octal", "marks"], ((f"{g:o}", f"{abs(g):0{size}b}") for g in code.generators)
        )
        if code.inverted.any():
            self.page.say("The output of a generator with a minus is inverted.")
        if code.puncture:
            self.page.say(
                f"The pattern {code.puncture} is laid over the coded bits again and again. Those "
                f"under a 0 are dropped, and shown as {_DROPPED}."
            )

    def encode(self, message: Bits) -> None:
        code, rows = self.code, []
        for step, bit, register in self._path(message):
            row = self._start_row(step, bit, register)
            if code.inverted.any() or code.puncture:
                row["XORs"] = digits(code.outputs[register] ^ code.inverted)
            if code.inverted.any() and code.puncture:
                row["inverted"] = digits(code.outputs[register])
            if code.puncture:
                row["keep"] = digits(code.kept[step % len(code.kept)].astype("u1"))
            rows.append(row | {"sends": self._with_gaps(step, self._sent(step, register))})
        self._table(rows)

    def decode(self, word: Bits, length: int) -> None:
        code = self.code
        gaps = "A dropped bit counts for no path and against none. " if code.puncture else ""
        ending = "This one survives to the final state 0:"
        if not code.tail_steps:
            ending = "With no tail, the frame may end in any state. This path is the best of all:"
        self.page.say(
            f"For each of the {1 << code.memory} states, Viterbi's decoder keeps the path to "
            f"it that differs least from what was received. {gaps}{ending}"
        )
        rows, distance = [], 0
        for step, bit, register in self._path(code.decode(word, length).message):
            sent = self._sent(step, register)
            came = word[code.sent_in(step) : code.sent_in(step + 1)]
            distance += len((came ^ sent).ones())
            row = self._start_row(step, bit, register)
            row |= {"sends": self._with_gaps(step, sent), "received": self._with_gaps(step, came)}
            rows.append(row | {"distance so far": distance})
        self._table(rows)

    def _path(self, message: Bits) -> Iterator[tuple[int, int, int]]:
        """Each step, from 0, with the bit that it takes in and its register."""
        register = 0
        for step, bit in enumerate(message.array().tolist() + [0] * self.code.tail_steps):
            register = bit << self.code.memory | register >> 1
            yield step, bit, register

    def _sent(self, step: int, register: int) -> Bits:
        kept = self.code.kept[step % len(self.code.kept)]
        return Bits.from_array(self.code.outputs[register][kept])

    def _with_gaps(self, step: int, sent: Bits) -> str:
        bits, kept = iter(str(sent)), self.code.kept[step % len(self.code.kept)]
        return "".join(next(bits) if is_kept else _DROPPED for is_kept in kept)

    def _start_row(self, step: int, bit: int, register: int) -> dict[str, object]:
        return {"step": step + 1, "in": bit, "register": f"{register:0{self.code.memory + 1}b}"}

    def _table(self, rows: list[dict[str, object]]) -> None:
        self.page.table(list(rows[0]), (list(row.values()) for row in rows))
