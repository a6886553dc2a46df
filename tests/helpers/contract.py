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
    Row("hamming:21,16,odd", 16, 1, 1, pio=True, images=1),
    Row("hamming:31,26", 26, 1, 1, pio=True, images=1),
    Row("hamming:31,26,layout=cyclic", 26, 1, 1, pio=True, images=1),
    Row("hamming:71,64", 64, 1, 1),
    Row("hamming:255,247", 247, 1, 1),
    Row("hamming:127,120,layout=cyclic", 120, 1, 1),
    Row("secded:8,4", 4, 1, 2, pio=True, images=1),
    Row("secded:8,4,odd", 4, 1, 2, pio=True),
    Row("secded:13,8", 8, 1, 2, pio=True, images=3),
    Row("secded:22,16,layout=cyclic", 16, 1, 2, pio=True),
    Row("secded:22,16,odd", 16, 1, 2, pio=True),
    Row("secded:13,8,odd", 8, 1, 2, pio=True, images=1),
    Row("secded:32,26", 26, 1, 2, pio=True),
    Row("secded:39,32", 32, 1, 2),
    Row("secded:72,64", 64, 1, 2, images=1),
    Row("secded:73,65,odd", 65, 1, 2),
    Row("secded:256,247", 247, 1, 2),
    Row("crc:g=110101", 10, 0, 3, pio=True, images=1),
    Row("crc:CRC-5/USB", 11, 0, 2, pio=True, images=1),
    Row("crc:CRC-12/UMTS", 24, 0, 3, pio=True, images=1),
    Row("crc:modbus", 48, 0, 3, pio=True, images=1),
    Row("crc:xmodem", 45, 0, 3, pio=True, images=1),
    Row("crc:CRC-32", 72, 0, 3, pio=True, images=3),
    Row("crc:CRC-32/AUTOSAR", 29, 0, 3, pio=True, images=1),
    Row("crc:CRC-40/GSM", 30, 0, 3),
    Row("crc:CRC-82/DARC", 20, 0, 3, images=1),
    Row("crc:modbus,correct", 61, 1, 2, pio=True, images=1),
    Row("crc:CRC-12/UMTS,correct", 40, 1, 2, pio=True),
    Row("crc:CRC-64/WE,correct", 20, 1, 2),
    Row("crc:modbus,order=big", 48, 0, 3, pio=True, images=3),
    Row("crc:CRC-12/DECT,order=little,correct", 45, 1, 2, pio=True, images=3),
    Row("crc:stm32,correct", 77, 1, 2, images=3),
    Row("crc:CRC-64/XZ,word=2,order=big,correct", 43, 1, 2, images=3),
    Row("crc:kermit,word=2+hamming:7,4", 40, 1, 1, images=3),
    Row("checksum:sum8", 24, 0, 1, images=3),
    Row("checksum:sum16,order=little", 29, 0, 1, images=3),
    Row("checksum:lrc", 24, 0, 1, images=3),
    Row("checksum:xor", 21, 0, 1, images=3),
    Row("checksum:fletcher16", 48, 0, 2, images=3),
    Row("checksum:fletcher32,order=little", 43, 0, 2, images=3),
    Row("checksum:adler32", 40, 0, 2, images=3),
    Row("checksum:internet", 40, 0, 1, images=3),
    Row("checksum:sum8-inverted", 16, 0, 1, images=3),
    Row("checksum:ubx", 32, 0, 1, images=3),
    Row("checksum:fletcher16+secded:13,8", 24, 1, 3, images=3),
    Row("repeat:2,block=8", 8, 0, 1),
    Row("repeat:3", 1, 1, 1, images=1),
    Row("repeat:6,block=3", 3, 2, 3),
    Row("parity2d:4x7,columns=odd", 28, 1, 2, images=1),
    Row("parity2d:3x4,rows=odd,columns=odd", 12, 1, 2),
    Row("parity2d:16x16,rows=odd", 256, 1, 2),
    Row("hsiao:13,8", 8, 1, 2, images=1),
    Row("hsiao:22,16", 16, 1, 2),
    Row("hsiao:39,32", 32, 1, 2),
    Row("hsiao:72,64", 64, 1, 2, images=1),
    Row("hsiao:137,128", 128, 1, 2),
    Row("linear:G=1101000/0110100/1110010/1010001", 4, 1, 1),
    Row("linear:G=1101000/1010100/0110010/1110001", 4, 1, 1, images=1),
    Row("linear:H=0001111/0110011/1010101", 4, 1, 1),
    Row("linear:H=11111111/00001111/00110011/01010101", 4, 1, 2, images=1),
    Row("linear:G=1100/0110", 2, 0, 1),
    Row("codebook:00111/01100/10010/11001", 2, 1, 1, images=1),
    Row("codebook:000000000000/111111111111", 1, 5, 6),
    Row("cyclic:7,g=1011", 4, 1, 1, pio=True),
    Row("cyclic:15,g=111010001,shorten=2", 5, 2, 2, pio=True, images=1),
    Row("cyclic:63,g=1100100100111", 51, 2, 2, pio=True),
    Row("cyclic:31,g=11001011011110101000100111,detect", 6, 0, 14, pio=True),
    Row("golay:23", 12, 3, 3, pio=True),
    Row("golay:24", 12, 3, 4, pio=True, images=1),
    Row("bch:15,5", 5, 3, 3, pio=True, images=3),
    Row("bch:31,16", 16, 3, 3, pio=True),
    Row("bch:31,1", 1, 15, 15, pio=True),
    Row("bch:40,28", 28, 2, 2, pio=True),
    Row("bch:127,64", 64, 10, 10),
    Row("bch:255,223", 223, 4, 4, pio=True, images=1),
    Row("bch:31,21,extend", 21, 2, 3, images=1),
    Row("bch:15,11,extend,nand", 11, 1, 2),
    Row("bch:127,106,prim=0x83", 106, 3, 3, pio=True),
    Row("bch:67,40,prim=0x211,extend,nand", 40, 3, 4, images=3),
    Row("bch:511,421", 421, 10, 10),
    Row("crc:modbus+bch:274,256,nand", 240, 2, 2),
    Row("bch:4148,4096", 4096, 4, 4),
    Row("rs:7,3", 24, 2, 2, images=3),
    Row("rs:20,13,fcr=112,prim=0x187,generator=173", 104, 3, 4),
    Row("rs:255,223", 1784, 16, 16, images=1),
    Row("rs:7,3,fcr=1,prim=0xb", 9, 2, 2, images=3),
    Row("rs:15,11,fcr=1,prim=0x13", 44, 2, 2),
    Row("rs:100,91,fcr=120,prim=0x89,generator=9", 637, 4, 5, images=3),
    Row("rs:20,13,fcr=112,prim=0x187,generator=173,dual", 104, 3, 4, images=3),
    Row("rs:9,5,prim=0x25+interleave:3,symbol=5+rs:7,5,prim=0xb", 25, 1, 2, images=3),
    Row("conv:7,5", 30, 2, 2, images=3),
    Row("conv:171,133", 20, 4, 4, images=1),
    Row("conv:25,33,37", 40, 5, 5),
    Row("conv:3,1", 9, 1, 1),
    Row("conv:171,-133", 20, 4, 4, images=3),
    Row("conv:133,171,puncture=111001", 20, 2, 2, images=3),
    Row("conv:7,-5,puncture=1110,tail=none", 30, 0, 0, images=3),
    Row("conv:25,33,37,tail=none", 20, 1, 1, images=3),
    Row("conv:561,753", 12, 5, 5, images=3),
    Row("crc:modbus+conv:23,35,puncture=111111111110", 24, 2, 2, images=3),
    Row("interleave:5,symbol=3", 40, 0, 0),
    Row("scramble:pn9", 43, 0, 0, images=3),
    Row("scramble:ccsds", 43, 0, 0),
    Row("scramble:g3ruh", 43, 0, 0),
    Row("scramble:g=x^31+x^28+1,seed=0x7b1d2c35,order=lsb,multiplicative", 43, 0, 0, images=3),
    Row("scramble:g=x^31+x^3+1,seed=0x5b1d2c35", 43, 0, 0),
    Row("bch:15,5+scramble:mask=101010000010010", 5, 3, 3, images=3),
    Row("rs:12,4+scramble:mask=0x0123456789,order=lsb+scramble:g3ruh", 32, 0, 2),
    Row("hamming:7,4+interleave:4", 16, 1, 1, images=1),
    Row("rs:6,2+interleave:3,symbol=8+rs:5,3", 48, 1, 2, images=1),
    Row("rs:12,8+interleave:2,symbol=8+conv:7,5", 64, 2, 2),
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
