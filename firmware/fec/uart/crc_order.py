"""Receiving a CRC whose bytes come in the other order than they leave its register."""

from fec import CLEAN, DETECTED
from fec.pio.assembler import ISR, PUSH, Y, mov
from fec.pio.machine import MAX_POLLS
from fec.uart.receiving import CrcReceiver


class SwappedCrcReceiver(CrcReceiver):
    """The checker divides the bytes as they come, so a good codeword does not leave the residue.

    Division is linear: what is left differs from the residue by the remainder of the CRC as it
    came XOR the CRC in the register's order. The checker works that out too, afterwards.
    """

    def gather(self, message: bytearray) -> int:
        checker, word, size = self.checker, self._word, len(message)
        sm = checker.sm
        sm.exec(PUSH)  # which empties the register
        sm.get(word)
        excess = word[0] ^ self._register.residue[0]
        sm.exec(mov(Y, ISR))  # a machine that waits for a bit has the register in Y too
        crc = self.buffer[size : size + self.extra]
        difference = bytes(byte ^ other for byte, other in zip(crc, reversed(crc)))
        sm.put(difference, 0 if self._register.reflected else 24)
        for _ in range(MAX_POLLS):
            if checker.is_idle():
                break
        sm.exec(PUSH)
        sm.get(word)
        message[:] = memoryview(self.buffer)[:size]
        return CLEAN if word[0] == excess else DETECTED
