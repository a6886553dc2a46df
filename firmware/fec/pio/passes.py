"""Block codes on PIO. The CPU only moves bits: a state machine makes every sum."""

from builtins import min

from fec.code import NoProgram, bits, degree, reflect
from fec.matrix import mover
from fec.pio import programs
from fec.pio.machine import ATTEMPTS, MAX_WORDS, STUCK, Machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fec.types import Buffer, Map, Readable

    Positions = Sequence[int | None]
    Maps = tuple[list[Map], list[Map]]  # a code's encoders and its checkers

_BATCH = 128  # blocks in one transfer
_SEAL = 0xE0EB  # a reserved instruction, which no other program has
_inputs = bytearray(4 * _BATCH)
_results = bytearray(4 * _BATCH)


class Pass:
    """A linear map that a state machine works out, one word in and one word out for each block.

    Input bit i goes to position sources[i] of the word, counted from the top. Bit j of the result
    goes to position targets[j] of an output block of `width` bits, to which `offset` is added.
    """

    def __init__(
        self,
        machine: Machine,
        sources: "Positions",
        targets: "Positions",
        width: int,
        offset: int = 0,
    ) -> None:
        self._machine = machine
        self._position = mover(sources, 32)
        self._collect = mover(list(targets) + [None] * (32 - len(targets)), width, offset)
        self._bits_in, self._bits_out = len(sources), width

    def apply(self, dst: "Buffer", dst_at: int, src: "Readable", src_at: int, count: int) -> None:
        while count:
            batch = min(count, _BATCH)
            bits.clear(_inputs, 4 * batch)
            self._position.apply(_inputs, 0, src, src_at, batch)
            self._exchange(batch)
            self._collect.apply(dst, dst_at, _results, 0, batch)
            src_at += batch * self._bits_in
            dst_at += batch * self._bits_out
            count -= batch

    def close(self) -> None:
        self._machine.close()

    def _exchange(self, count: int) -> None:
        machine = self._machine
        for _ in range(ATTEMPTS):
            machine.load()
            tx, rx = machine.tx, machine.rx
            tx.read, rx.write = _inputs, _results
            tx.count = rx.count = count
            machine.busy = True
            try:
                rx.active(1)
                tx.active(1)
                machine.sm.active(1)
                while machine.moving(rx):
                    pass
                machine.busy = False
            finally:
                if machine.busy:  # interrupted: leave no transfer running
                    machine.release()
            if machine.sm is not None:
                return
        raise OSError(STUCK)


def _parity_machine(length: int, odd: bool) -> Machine:
    program = programs.parity(length, odd)
    program.words.append(_SEAL)  # beyond the wrap: many programs end as this one does, in a push
    return Machine(program, words=True)


def for_parity(k: int, odd: bool) -> "Maps":
    if k > 31:
        raise NoProgram("a parity block must fit a 32-bit word, so k is at most 31")
    machine = _parity_machine(k + 1, odd)
    encoders: list[Map] = [mover(range(k), k + 1), Pass(machine, range(k), [k], k + 1)]
    return encoders, [Pass(machine, range(k + 1), [7], 8)]


def for_polynomial(
    generator: int,
    powers: list[int],
    odd_rows: list[int] | None,
    offset: int = 0,
    expected: int = 0,
) -> "Maps":
    """See `PolynomialCode`. `odd_rows` marks the message bits that an overall parity bit covers.

    `expected` is the syndrome of `offset`.
    """
    r, extra = degree(generator), int(odd_rows is not None)
    n, top = len(powers) + extra, max(powers)
    width = (r + extra + 7) & -8  # of a syndrome, in whole bytes
    taps = reflect(generator, r)
    if r > 32:
        raise NoProgram("PIO's registers have 32 bits, and this code has %d check bits" % r)
    program = programs.word_divider(taps, top + 1, MAX_WORDS) if n <= 32 else None
    if program is None:
        if extra or powers != list(range(n - 1, -1, -1)):
            raise NoProgram("the block or its program does not fit a state machine")
        from fec.division import Copy
        from fec.pio.long_pass import LongPass
        from fec.pio.register import PioRegister

        register, k = PioRegister(taps, False), n - r
        division: list[Map] = [Copy(k, k, n), LongPass(register, k, r, n)]
        return division, [LongPass(register, n, r, width)]
    divider = Machine(program, words=True)

    # The register multiplies by x^r, so a message bit enters r positions lower than it stands.
    positions = [at for at, power in enumerate(powers) if power >= r]
    message = [top - powers[at] + r for at in positions]
    checks = [powers.index(power) for power in range(r - 1, -1, -1)]
    encoders: list[Map] = [mover(positions, n, offset), Pass(divider, message, checks, n)]
    word: Positions = [top - power for power in powers] + [None] * extra
    remainder = range(width - extra - r, width - extra)
    checkers: list[Map] = [Pass(divider, word, remainder, width, expected)]

    if odd_rows is not None:
        parity = _parity_machine(n, False)
        covered = [i if odd else None for i, odd in enumerate(odd_rows)]
        encoders.append(Pass(parity, covered, [n - 1], n))
        checkers.append(Pass(parity, range(n), [width - 1], width))
    return encoders, checkers
