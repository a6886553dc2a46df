"""A scrambler's sequence, or its register."""

from picofec.algebra import poly
from picofec.algebra.bits import Bits
from picofec.codes.scramble import Scramble
from picofec.explain.explainer import Explainer


class ScrambleExplainer(Explainer[Scramble]):
    example_bits = 32  # enough to reach the taps

    def describe(self) -> None:
        code = self.code
        earlier = " XOR ".join(f"s[n-{delay}]" for delay in code.delays)
        if code.mask is not None:
            self.page.say(f"The frame is XORed with the mask {code.mask}, over and over.")
        elif code.multiplicative:
            self.page.say(
                f"The frame m is divided by {poly.show(code.g)}: the bit that is sent is "
                f"s[n] = m[n] XOR {earlier}. Before the frame, the bits sent are taken to have "
                f"been {code.seed:0{code.degree}b}."
            )
        else:
            self.page.say(
                f"The frame is XORed with a sequence s that starts with "
                f"{Bits.from_array(code.sequence(code.degree))}, and goes on by "
                f"{poly.show(code.g)}: s[n] = {earlier}."
            )
        if code.order == "lsb":
            self.page.say("Each byte takes its turn low bit first.")
        self.page.say("That breaks up long runs. Nothing is added, and nothing is checked.")

    def encode(self, message: Bits) -> None:
        self._sum(message, self.code.encode(message))

    def decode(self, word: Bits, length: int) -> None:
        if self.code.multiplicative:
            self.page.say(
                "The receiver XORs the same earlier bits in again, as it received them. So one "
                f"wrong bit makes up to {len(self.code.delays) + 1}."
            )
        else:
            self.page.say("The same XOR undoes it. A wrong bit stays one wrong bit.")
        self._sum(word, self.code.decode(word, length).message)

    def _sum(self, given: Bits, made: Bits) -> None:
        added = Bits.from_array(given.array() ^ made.array())
        self.page.figure([f"    {given}", f"XOR {added}", f"  = {made}"])
