"""A CRC of any model: the division, the register, and what the model adds to them."""

from picofec.algebra import poly
from picofec.algebra.bits import Bits
from picofec.codes.crc import Crc
from picofec.codes.crc_model import CrcModel
from picofec.explain.division import long_division, shift_register
from picofec.explain.explainer import Explainer

_WIDEST_DIVIDER = 8  # bits, up to which the textbook's register is shown too
_WIDEST_BINARY = 64  # bits, beyond which a register is shown in hex
_LONGEST_TABLE = 32  # bits in a word, up to which the remainder of each single error is listed


class CrcExplainer(Explainer[Crc]):
    def describe(self) -> None:
        model = self.code.model
        self.page.say(
            "A CRC reads bits as the coefficients of a polynomial, highest power first, and sends "
            "the remainder of a division by the generator g. Adding and subtracting are both XOR."
        )
        values = {"g(x)": poly.show(model.generator), "g": f"{model.generator:b}"}
        if not self._plain:
            values |= _parameters(model)
        if "word" in self.code.variant:
            values["word"] = f"{self.code.word}: bytes in each little-endian word of the message"
        if "order" in self.code.variant:
            values["order"] = f"{self.code.order}: the CRC is sent {self._order}"
        self.page.values(values)

    def encode(self, message: Bits) -> None:
        page, model = self.page, self.code.model
        fed = self._feed(message)
        entering = Bits.from_array(model.entering(fed))
        if model.refin:
            page.say("With refin, each byte is turned round before it enters:")
            before = "by words" if self.code.word > 1 else "message"
            page.values({before: _in_bytes(fed), "entering": _in_bytes(entering)})
        dividend = entering + Bits.from_int(0, model.width)
        page.say(
            f"Append {model.width} zeros, which multiplies by x^{model.width}, and divide by g."
        )
        if model.init:
            start = Bits.from_int(model.init << len(message), len(dividend))
            page.say(
                f"A register that starts at init acts like an XOR on the first {model.width} bits:"
            )
            page.values({"with zeros": dividend, "init": start, "dividend": dividend ^ start})
            dividend ^= start
        long_division(page, dividend, model.generator)
        if model.width <= _WIDEST_DIVIDER:
            shift_register(page, dividend, model.generator)
        page.say("The register that picofec runs needs no zeros: each bit meets it at the top.")
        self._run(fed)
        page.result["crc"] = model.show(self.code.compute(message))
        page.say(f"The CRC follows the message, {self._order}: {self._trailer(message)}.")

    def decode(self, word: Bits, length: int) -> None:
        page, message = self.page, word[:length]
        if self._plain:
            page.say("Every codeword is a multiple of g. So divide the whole word by g.")
            wrong = int(long_division(page, word, self.code.model.generator))
        else:
            page.say(f"The receiver works out the CRC of the first {length} bits.")
            self._run(self._feed(message))
            due, came = self._trailer(message), word[length:]
            page.values({"due": due, "received": came, "difference": due ^ came})
            wrong = int(due ^ came)
        if not wrong:
            page.say("That leaves 0, so no error shows.")
        elif self.code.correct:
            self._repair(word, wrong)
        else:
            page.say("That does not leave 0, so the word is damaged. It does not say where.")

    @property
    def _plain(self) -> bool:
        """Whether the CRC is the bare remainder of the bits as they are sent."""
        model = self.code.model
        return not (model.init or model.refin or model.refout or model.xorout or self.code.variant)

    @property
    def _order(self) -> str:
        return "low byte first" if self.code.order == "little" else "top bit first"

    def _feed(self, message: Bits) -> Bits:
        """The message with its bytes as they enter the register, and why."""
        fed, word = self.code.as_fed(message), self.code.word
        if word > 1:
            self.page.say(
                f"The top byte of each word enters first, so each {word} bytes are reversed. What "
                "follows the last whole word keeps its order:"
            )
            self.page.values({"message": _in_bytes(message), "by words": _in_bytes(fed)})
        return fed

    def _trailer(self, message: Bits) -> Bits:
        return Bits.from_array(self.code.trailers(message.array()[None]))

    def _run(self, message: Bits) -> None:
        page, model = self.page, self.code.model

        def show(value: int) -> str:
            return model.show(value) if model.width > _WIDEST_BINARY else f"{value:0{model.width}b}"

        page.say(
            "At each step, the feedback is the entering bit XOR the register's top bit. The "
            "register shifts left, and if the feedback is 1, g without its top bit is XORed in."
        )
        register = model.init
        rows: list[tuple[object, ...]] = [("start", "", "", show(register))]
        for step, bit in enumerate(model.entering(message), 1):
            feedback = bit ^ register >> (model.width - 1)
            register = model.shift(register, bit)
            rows.append((step, bit, feedback, show(register)))
        page.table(["step", "in", "feedback", "register"], rows)
        value, values = model.compute(message), {"register": show(register)}
        if model.refout:
            values["reversed (refout)"] = show(poly.reflect(register, model.width))
        if model.xorout:
            values["XOR xorout"] = show(value)
        page.values(values | {"CRC": model.show(value)})

    def _repair(self, word: Bits, remainder: int) -> None:
        page, model = self.page, self.code.model
        page.say(
            "That does not leave 0. One wrong bit with i bits entering after it changes the "
            "register by the remainder of x^i, and within the period of g these all differ."
        )
        if self._plain and len(word) <= _LONGEST_TABLE:
            singles = []
            for i, left in enumerate(poly.powers_of_x(model.generator, len(word))):
                pointer = "<--" if left == remainder else ""
                singles.append((f"x^{i}", len(word) - 1 - i, f"{left:0{model.width}b}", pointer))
            page.table(["error", "position", "remainder", ""], singles)
        found = self.code.decode(word).corrected
        page.say(f"The bit at position {found[0]} fits." if found else "No single bit fits.")


def _parameters(model: CrcModel) -> dict[str, str]:
    entry = "low" if model.refin else "top"
    reading = "backwards" if model.refout else "as it stands"
    return {
        "init": f"{model.show(model.init)}: the register starts at this"
        + (", so that leading zeros change the CRC" if model.init else ""),
        "refin": f"{str(model.refin).lower()}: each byte enters {entry} bit first",
        "refout": f"{str(model.refout).lower()}: at the end the register is read {reading}",
        "xorout": f"{model.show(model.xorout)}: that is XORed with this, which gives the CRC",
    }


def _in_bytes(bits: Bits) -> str:
    return " ".join(str(bits[at : at + 8]) for at in range(0, len(bits), 8))
