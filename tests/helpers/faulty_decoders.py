"""Decoders as a user might write them, with no help from picofec, and the bugs that they may have.

A stage has `length(bits)`, and `decode(word, bits, bug)`, which gives a status and the message.
Words and messages are strings of binary digits.
"""

import binascii
import zlib
from functools import reduce
from operator import xor

import reedsolo

STATUSES = CLEAN, CORRECTED, DETECTED = "clean", "corrected", "detected"


def digits(data):
    return "".join(f"{byte:08b}" for byte in data)


def packed(bits):
    return int(bits, 2).to_bytes(len(bits) // 8)


def flipped(bits, place):
    return bits[:place] + "10"[int(bits[place])] + bits[place + 1 :]


def fletcher16(data):
    low = high = 0
    for byte in data:
        low = (low + byte) % 255
        high = (high + low) % 255
    return high << 8 | low


class Check:
    """A CRC or a checksum."""

    bugs = (
        *("never checked", "first half compared", "second half compared", "one bit left out"),
        *("bytes swapped", "cut at 64 bytes", "last byte left out", "ends at a zero byte"),
    )

    def __init__(self, compute, size, order):
        self.compute, self.size, self.order = compute, size, order

    def length(self, bits):
        return bits + 8 * self.size

    def decode(self, word, bits, bug):
        data = packed(word[:bits])
        covered = {
            "cut at 64 bytes": data[:64],
            "last byte left out": data[:-1],
            "ends at a zero byte": data.partition(b"\0")[0],
        }.get(bug, data)
        value = self.compute(covered).to_bytes(self.size, self.order)
        expected = digits(value[::-1] if bug == "bytes swapped" else value)
        places = range(8 * self.size)
        compared = {
            "never checked": [],
            "first half compared": places[: len(places) // 2],
            "second half compared": places[len(places) // 2 :],
            "one bit left out": [place for place in places if place != 5],
        }.get(bug, places)
        is_right = all(word[bits + place] == expected[place] for place in compared)
        return CLEAN if is_right else DETECTED, word[:bits]


class Blocks:
    """A subclass has `n` and `k`, and `repair`, which gives a status and the repaired block."""

    bugs = (
        *("never corrects", "first position missed", "last position missed"),
        *("last message bit missed", "first block only", "last block skipped"),
        *("short block skipped", "stops after one repair", "last status wins"),
    )

    def length(self, bits):
        return bits + -(-bits // self.k) * (self.n - self.k)

    def decode(self, word, bits, bug):
        statuses, message = [], ""
        for start in range(0, len(word), self.n):
            block = word[start : start + self.n]
            status, repaired = self.repair(block, bug)
            places = self.message_places(len(block))
            missed = {
                "first position missed": 0,
                "last position missed": len(block) - 1,
                "last message bit missed": places[-1],
            }.get(bug)
            if missed is not None and repaired[missed] != block[missed]:
                status, repaired = DETECTED, block
            if {
                "never corrects": True,
                "first block only": start > 0,
                "last block skipped": start > 0 and start + self.n >= len(word),
                "short block skipped": len(block) < self.n,
                "stops after one repair": CORRECTED in statuses,
            }.get(bug):
                status, repaired = CLEAN, block
            statuses.append(status)
            message += "".join(repaired[place] for place in places)
        worst = max(statuses, key=STATUSES.index)
        return statuses[-1] if bug == "last status wins" else worst, message


class Secded(Blocks):
    """secded:22,16. Its check bits are at places 1, 2, 4, 8 and 16, and the parity bit is last."""

    n, k = 22, 16
    bugs = (*Blocks.bugs, "double errors miscorrected", "double errors ignored")

    def numbers(self, size):
        """The place of each bit in a whole block. A short one lacks the last 8 data bits."""
        lacking = () if size == self.n else (13, 14, 15, 17, 18, 19, 20, 21)
        return [*(number for number in range(1, self.n) if number not in lacking), 0]

    def message_places(self, size):
        return [at for at, number in enumerate(self.numbers(size)) if number.bit_count() > 1]

    def repair(self, block, bug):
        numbers = self.numbers(len(block))
        syndrome = reduce(xor, (n for n, bit in zip(numbers, block, strict=True) if bit == "1"), 0)
        is_odd = block.count("1") % 2
        if not is_odd and (not syndrome or bug == "double errors ignored"):
            return CLEAN, block
        if is_odd or bug == "double errors miscorrected":
            if syndrome in numbers:
                return CORRECTED, flipped(block, numbers.index(syndrome))
            if bug == "guesses":  # three errors or more, of which the code promises nothing
                return CORRECTED, block
        return DETECTED, block


class ReedSolomon(Blocks):
    bugs = (*Blocks.bugs, "one error too few", "one bit in a byte")

    def __init__(self, n, k):
        self.n, self.k, self.checks = 8 * n, 8 * k, n - k

    def message_places(self, size):
        return range(size - 8 * self.checks)

    def repair(self, block, bug):
        try:
            _, word, places = reedsolo.RSCodec(self.checks).decode(packed(block))
        except reedsolo.ReedSolomonError:
            is_guess = bug == "guesses" and self.checks % 2 == 0  # one more is a sure detection
            return CORRECTED if is_guess or bug == "failure ignored" else DETECTED, block
        wrong_bits = (int(digits(word), 2) ^ int(block, 2)).bit_count()
        if bug == "one error too few" and len(places) == self.checks // 2:
            return DETECTED, block
        if bug == "one bit in a byte" and wrong_bits > len(places):
            return DETECTED, block
        return CORRECTED if places else CLEAN, digits(word)


STAGES = {
    "crc:xmodem": Check(lambda data: binascii.crc_hqx(data, 0), 2, "big"),
    "crc:CRC-32": Check(zlib.crc32, 4, "little"),
    "checksum:adler32": Check(zlib.adler32, 4, "big"),
    "checksum:fletcher16": Check(fletcher16, 2, "big"),
    "secded:22,16": Secded(),
    "rs:20,16": ReedSolomon(20, 16),
    "rs:21,16": ReedSolomon(21, 16),
}


def decode(spec, word, size, bugs):
    """`bugs` has that of each stage that has one. A stage's failure is final, and gives zeros."""
    lengths = [8 * size]
    for name in spec.split("+"):
        lengths.append(STAGES[name].length(lengths[-1]))
    statuses, bits = [], digits(word)[: lengths.pop()]
    for name in reversed(spec.split("+")):
        status, bits = STAGES[name].decode(bits, lengths.pop(), bugs.get(name))
        if status == DETECTED:
            return DETECTED, bytes(size)
        statuses.append(status)
    return max(statuses, key=STATUSES.index), packed(bits)
