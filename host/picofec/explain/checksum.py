"""A checksum: the running sums, word by word, and how they become the value."""

from picofec.algebra.bits import Bits
from picofec.codes.checksum import ChecksumCode
from picofec.explain.explainer import Explainer
from picofec.explain.page import counted

_FINISHES = {
    "plain": "That is the checksum",
    "negated": "The checksum is its two's complement, so that the two sum to 0",
    "inverted": "The checksum is that with every bit inverted",
    "second first": "The checksum has the second sum in its high half, and the first in its low",
    "second last": "The checksum has the first sum in its high half, and the second in its low",
}


class ChecksumExplainer(Explainer[ChecksumCode]):
    example_bits = 32  # a sum needs several terms

    def describe(self) -> None:
        page, model = self.page, self.code.model
        page.say(f"The message is followed by {model.width} bits: {model.summary}.")
        if model.has_second_sum:
            page.say(
                "The first sum adds up the message. The second adds up the first after each step, "
                "so that what comes early counts more often, and the order matters."
            )
        if model.end_around:
            page.say("In a one's complement sum, a carry out of the top is added at the bottom.")

    def encode(self, message: Bits) -> None:
        self.page.result["checksum"] = self._run(message)
        first = "high" if self.code.order == "big" else "low"
        order = f", {first} byte first" if self.code.width > 8 else ""
        self.page.say(f"It follows the message{order}: {self._trailer(message)}.")

    def decode(self, word: Bits, length: int) -> None:
        page, message = self.page, word[:length]
        page.say(f"The receiver works out the checksum of the first {counted(length, 'bit')}.")
        self._run(message)
        due, came = self._trailer(message), word[length:]
        page.values({"due": due, "received": came})
        if due == came:
            page.say("They agree, so no error shows.")
        else:
            page.say("They differ, so the word is damaged. That does not say where.")

    def _trailer(self, message: Bits) -> Bits:
        return Bits.from_array(self.code.trailers(message.array()[None]))

    def _run(self, message: Bits) -> str:
        """Show the sums, and return the checksum in hex."""
        page, model = self.page, self.code.model
        unit = {4: "nibble", 8: "byte"}.get(model.word_bits, "word")
        if model.reflect:
            page.say("The bits of each byte are reversed first.")
        if missing := -len(message) % model.word_bits:
            page.say(f"The last {unit} is filled with {counted(missing, 'zero')}, never sent.")
        titles = ["XOR" if model.modulus is None else "sum"]
        if model.has_second_sum:
            titles = ["first sum", "second sum"]
        words, rows = model.words(message.array()[None]), []
        for step in range(words.shape[1] + 1):
            word = _hex(words[0, step - 1], model.word_bits) if step else ""
            sums = [_hex(each[0], model.sum_bits) for each in model.sums(words[:, :step])]
            rows.append((step or "start", word, *sums[: len(titles)]))
        page.table(["step", unit, *titles], rows)
        value = _hex(self.code.compute(message), model.width)
        steps = [f"XORed with {_hex(model.xorout, model.width)}"] if model.xorout else []
        steps += ["reversed bit for bit"] if model.reflect else []
        if steps:
            steps = steps if model.finish == "plain" else [model.finish, *steps]
            page.say(f"The checksum is that, {', then '.join(steps)}: {value}.")
        else:
            page.say(f"{_FINISHES[model.finish]}: {value}.")
        return value


def _hex(value: int, bits: int) -> str:
    return f"0x{value:0{(bits + 3) // 4}X}"
