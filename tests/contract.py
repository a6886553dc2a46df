"""The contract's table: each code, and what the textbooks promise of it."""

from itertools import combinations, islice
from math import comb
from typing import NamedTuple

import numpy as np


class Row(NamedTuple):
    spec: str
    bits: int  # a message length that makes one block, or a typical frame
    corrects: int  # any so many errors in it
    detects: int  # and never takes up to so many for good
    pio: bool = False
    images: int = 0  # how many of the emulated Pico's images it runs on, the newest first


ROWS = [
    Row("none", 8, 0, 0, images=3),
    Row("parity:1", 1, 0, 1, pio=True),
    Row("parity:8", 8, 0, 1, pio=True, images=3),
    Row("parity:7,odd", 7, 0, 1, pio=True, images=1),
    Row("parity:31,odd", 31, 0, 1, pio=True, images=1),
    Row("parity:32", 32, 0, 1),
    Row("parity:300,odd", 300, 0, 1),
    Row("hamming:3,1", 1, 1, 1, pio=True),
    Row("hamming:7,4", 4, 1, 1, pio=True, images=3),
    Row("hamming:7,4,layout=cyclic", 4, 1, 1, pio=True, images=1),
    Row("hamming:12,8", 8, 1, 1, pio=True, images=1),
    Row("hamming:12,8,layout=cyclic", 8, 1, 1, pio=True, images=1),
    Row("hamming:15,11", 11, 1, 1, pio=True, images=1),
    Row("hamming:15,11,layout=cyclic", 11, 1, 1, pio=True, images=1),
    Row("hamming:31,26", 26, 1, 1, pio=True, images=1),
    Row("hamming:31,26,layout=cyclic", 26, 1, 1, pio=True, images=1),
    Row("hamming:71,64", 64, 1, 1),
    Row("hamming:255,247", 247, 1, 1),
    Row("hamming:127,120,layout=cyclic", 120, 1, 1),
    Row("secded:8,4", 4, 1, 2, pio=True, images=1),
    Row("secded:13,8", 8, 1, 2, pio=True, images=3),
    Row("secded:22,16,layout=cyclic", 16, 1, 2, pio=True),
    Row("secded:32,26", 26, 1, 2, pio=True),
    Row("secded:39,32", 32, 1, 2),
    Row("secded:72,64", 64, 1, 2, images=3),
    Row("secded:256,247", 247, 1, 2, images=1),
    Row("crc:g=110101", 10, 0, 3, pio=True, images=1),
    Row("crc:CRC-5/USB", 11, 0, 2, pio=True, images=1),
    Row("crc:CRC-12/UMTS", 24, 0, 3, pio=True, images=1),
    Row("crc:modbus", 48, 0, 3, pio=True, images=1),
    Row("crc:xmodem", 45, 0, 3, pio=True, images=3),
    Row("crc:CRC-32", 72, 0, 3, pio=True, images=3),
    Row("crc:CRC-32/AUTOSAR", 29, 0, 3, pio=True, images=1),
    Row("crc:CRC-40/GSM", 30, 0, 3),
    Row("crc:CRC-82/DARC", 20, 0, 3, images=3),
    Row("crc:modbus+secded:13,8", 24, 1, 3, pio=True, images=3),
    Row("crc:CRC-32+crc:CRC-32C+parity:9+hamming:7,4", 9, 1, 3, pio=True, images=1),
    Row("none+crc:CRC-8+secded:72,64", 56, 1, 2),
]


def error_patterns(size, weight, most, seed=0):
    """Every pattern of `weight` errors in `size` bits; or if that is more than `most`, a sample."""
    if comb(size, weight) <= most:
        places = np.array(list(islice(combinations(range(size), weight), most)), int)
    else:
        places = np.random.default_rng(seed).random((most, size)).argsort(axis=1)[:, :weight]
    patterns = np.zeros((len(places), size), np.uint8)
    np.put_along_axis(patterns, places.reshape(len(places), weight), 1, axis=1)
    return patterns
