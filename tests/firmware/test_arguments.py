"""The library reads every kind of buffer as its bytes, and refuses what it could misread."""

import json
import textwrap
import zlib

import pytest

import picofec
from flashed import flashed
from picofec import Bits
from scripts import run_virtual

FORMS = {
    "viper": ("wheel", ""),
    "portable": ("wheel", "import fec.kernels; fec.kernels.native = False\n"),
    "cpython": ("cpython", ""),
}
every_form = pytest.mark.parametrize("form", FORMS)

DATA = "21°C, 5 €, ½ 𝄞!!!".encode()  # 24 bytes
ON_CPU = [
    *("none", "parity:7", "parity2d:4x7", "repeat:3", "hamming:7,4", "secded:22,16", "hsiao:22,16"),
    *("linear:G=1101000/0110100/1110010/1010001", "codebook:00111/01100/10010/11001"),
    *("cyclic:7,g=1011", "golay:24", "bch:127,113", "rs:12,8", "conv:7,5", "interleave:5"),
    *("crc:CRC-32", "crc:CRC-64/XZ", "crc:CRC-12/UMTS,correct", "crc:modbus+secded:13,8"),
]
ON_PIO = ["parity:7", "secded:22,16", "bch:40,28", "crc:modbus,correct"]

SHAPES = """
from array import array
from io import BytesIO

def shapes(content):
    '''Buffers of each type that hold `content`, whose size is a multiple of 8.'''
    for typecode in TYPECODES:
        yield array(typecode, bytes(content))
        wider = memoryview(array(typecode, bytes(8) + content + bytes(8)))
        margin = len(array(typecode, bytes(8)))
        yield wider[margin:-margin]

def raw(buffer):
    stream = BytesIO()
    stream.write(buffer)
    return stream.getvalue()
"""

EVERY_METHOD = """
import json
from fec_agent.families import build

def padded(content):
    return bytes(content) + bytes(-len(content) % 8)

def decode_into(code, out, word, erased, lost):
    return code.decode_into(out, word, LENGTH, erased, lost), raw(out), raw(lost)

for stages, engine, expected in json.loads(ORDERS):
    with build(stages, engine) as code:
        word, size = bytes.fromhex(expected), len(DATA)
        assert code.encode(DATA.decode()) == word, stages
        room = bytes(len(padded(word)))
        for data, out in zip(shapes(DATA), shapes(room)):
            assert code.encode(data) == word, stages
            code.encode_into(out, data)
            assert raw(out) == padded(word), stages
        for noisy, out in zip(shapes(padded(word)), shapes(bytes(size))):
            assert (code.decode_into(out, noisy), raw(out)) == (0, DATA), stages
        if len(word) % 8 == 0:
            assert all(code.decode(each) == (DATA, 0) for each in shapes(word)), stages

        word = bytearray(padded(code.encode(DATA, LENGTH)))
        assert code.encode(array("H", DATA), LENGTH) == code.encode(DATA, LENGTH), stages
        word[13] ^= 0x10
        for mask in (bytes(len(word)), bytes(9) + b"\\xff" * 6 + bytes(len(word) - 15)):
            due = decode_into(code, bytearray(size), word, mask, bytearray(size))
            for buffers in zip(*map(shapes, (bytes(size), word, mask, bytes(size)))):
                assert decode_into(code, *buffers) == due, stages
        print("ok")
"""


def prelude(typecodes):
    return f"DATA, LENGTH, TYPECODES = {DATA}, {8 * len(DATA) - 3}, {typecodes!r}\n" + SHAPES


def every_method(orders, typecodes):
    described = []
    for spec, engine in orders:
        code = picofec.code(spec)
        stages = [(stage.family, stage.parameters()) for stage in code.stages]
        described.append([stages, engine, code.encode(Bits(DATA)).data.hex()])
    return prelude(typecodes) + f"ORDERS = {json.dumps(described)!r}" + EVERY_METHOD


def run(form, script):
    interpreter, switch = FORMS[form]
    return run_virtual(switch + textwrap.dedent(script), interpreter)


@every_form
def test_every_method_takes_every_buffer(form):
    orders = [(spec, "cpu") for spec in ON_CPU] + [(spec, "pio") for spec in ON_PIO]
    script = every_method(orders, "bBhHiIqQfd" if form == "viper" else "bI")
    assert run(form, script).split() == ["ok"] * len(orders)


CHECKSUMS = """
from fec.crc import Crc
for engine in ("cpu", "pio"):
    with Crc("CRC-32", engine=engine) as crc:
        head = crc.compute(b"head")
        for data in [DATA.decode()] + list(shapes(DATA)):
            crc.start(data)
            print(crc.collect(), crc.compute(data), end=" ")
            print(crc.compute(data, 168), crc.compute(data, value=head))
"""
CHECKED = [zlib.crc32(DATA), zlib.crc32(DATA), zlib.crc32(DATA[:21]), zlib.crc32(b"head" + DATA)]


@every_form
def test_a_crc_covers_every_byte(form):
    printed = run(form, prelude("bHIq") + CHECKSUMS)
    assert set(printed.splitlines()) == {" ".join(map(str, CHECKED))}


@every_form
def test_the_size_of_any_text(form):
    texts = ["a" * plain + "°€𝄞"[plain % 3] * wide for plain in range(9) for wide in range(9)]
    printed = run(form, f"from fec.code import size_of\nprint(*map(size_of, {texts}))")
    assert printed.split() == [str(len(text.encode())) for text in texts]


def test_a_buffer_needs_no_length():
    script = """
        import uctypes
        from fec.crc import Crc
        memory = bytearray(b"123456789")
        record = uctypes.struct(uctypes.addressof(memory), {"last": 8 | uctypes.UINT8})
        crc = Crc("CRC-16/XMODEM")
        print(hex(crc.compute(record)), crc.encode(record)[9:].hex())
    """
    assert run("viper", script).split() == ["0x31c3", "31c3"]


LOCKED_HEAP = """
import micropython
from fec.hamming import Secded

def locked(code, data, word, out, erased, lost):
    micropython.heap_lock()
    code.encode_into(word, data)
    code.encode_into(word, TEXT)
    status = code.decode_into(out, word, None, erased, lost)
    micropython.heap_unlock()
    return status, raw(out) == DATA

TEXT, code = DATA.decode(), Secded(8, 4)
contents = DATA, bytes(48), bytes(24), bytes(48), bytes(24)
print({locked(code, *buffers) for buffers in zip(*map(shapes, contents))})
"""


def test_no_buffer_makes_the_into_forms_allocate():
    assert run("viper", prelude("bHIqd") + LOCKED_HEAP) == "{(0, True)}\n"


def test_without_viper_views_of_bytes_allocate_nothing():
    script = """
        import micropython
        from fec.uncoded import Uncoded
        code, memory = Uncoded(), memoryview(bytearray(b"abc..."))
        source, out = memory[:3], memory[3:]
        micropython.heap_lock()
        code.encode_into(out, source)
        micropython.heap_unlock()
        print(bytes(memory))
    """
    assert run("portable", script) == "b'abcabc'\n"


REFUSALS = {
    "code.encode([1, 2])": "TypeError list is no buffer",
    "code.encode(5, 8)": "TypeError int is no buffer",
    "code.decode((1, 2))": "TypeError tuple is no buffer",
    "code.decode(b'ab', erased=[0, 1])": "TypeError list is no buffer",
    "code.encode_into(bytearray(2), [1], 8)": "TypeError list is no buffer",
    "code.encode_into(bytearray(2), None, 0)": "TypeError NoneType is no buffer",
    "code.encode_into(b'..', b'a')": "TypeError cannot write to this bytes",
    "code.encode_into('..', b'a')": "TypeError cannot write to this str",
    "code.encode_into([0, 0], b'a')": "TypeError cannot write to this list",
    "code.decode_into(memoryview(b'.'), b'ab')": "TypeError cannot write to this memoryview",
    "code.decode_into(bytearray(1), b'ab', lost=b'.')": "TypeError cannot write to this bytes",
    "crc.compute([1, 2])": "TypeError list is no buffer",
    "Crc('CRC-8', engine='pio').start([1, 2])": "TypeError list is no buffer",
    "code.encode_into(array('H', [0]), b'ab')": "ValueError a buffer is too short",
    "code.decode_into(bytearray(1), b'a')": "ValueError a buffer is too short",
    "code.decode(b'ab', erased=b'a')": "ValueError a buffer is too short",
    "code.decode_into(bytearray(1), b'ab', lost=bytearray())": "ValueError a buffer is too short",
    "code.encode_into(memory, memory, 8)": "ValueError an output overlaps",
    "code.encode_into(memory[1:], memory[2:3])": "ValueError an output overlaps",
    "code.decode_into(memory[1:2], memory)": "ValueError an output overlaps",
    "code.decode_into(memory[:1], b'ab', 8, memory)": "ValueError an output overlaps",
    "code.decode_into(memory, b'ab', 8, None, memory)": "ValueError an output overlaps",
    "code.decode_into(bytearray(1), memory, 8, None, memory)": "ValueError an output overlaps",
    "code.decode_into(bytearray(1), b'ab', 8, memory, memory)": "ValueError an output overlaps",
    "code.encode_into(memory[1:], memory, 8)": "taken",
    "code.encode_into(memory, memory[2:], 8)": "taken",
    "code.encode_into(memory, memory, 0)": "taken",
    "code.encode(b'a', -100)": "ValueError a buffer of 1 bytes cannot hold -100 bits",
    "code.encode(b'a', 1 << 29)": "ValueError a buffer of 1 bytes cannot hold",
    "code.decode(b'ab', 1 << 29)": "ValueError a buffer of 2 bytes cannot hold",
    "Repeat(2048).encode_into(memory, vast)": "ValueError a buffer is too short",
    "code.decode_into(memory, b'ab', -1)": "ValueError a length cannot be negative",
    "crc.encode_into(memory, b'ab', 7.5)": "TypeError",
    "crc.compute(array('H', [0]), 17)": "ValueError a buffer of 2 bytes cannot hold 17 bits",
    "crc.compute(b'a', value=256)": "ValueError value must be",
    "crc.compute(b'a', value=-1)": "ValueError value must be",
    "crc.compute(b'a', value=255)": "taken",
    "Crc('modbus', init=0)": "ValueError modbus has other parameters",
    "Crc('modbus', width=16, refin=True)": "taken",
    "Crc(0x1021)": "TypeError a CRC's name",
    "Crc(width=16)": "ValueError a CRC needs",
    "Crc(width=0, poly=1)": "ValueError width must be",
    "Crc(width=8, poly=0x231)": "ValueError poly, init and xorout",
    "Crc(width=8, poly=7, init=-1)": "ValueError poly, init and xorout",
    "Crc(width=8, poly=7, refin='false')": "ValueError refin must be",
    "Crc('CRC-8', correct='no')": "ValueError correct must be",
    "Parity(8, 2)": "ValueError odd must be",
    "Parity2d(3, 3, 'pio')": "ValueError odd_rows must be",
    "Cyclic(7, 11, 0, 'pio')": "ValueError detect must be",
    "Cyclic(7, -11)": "ValueError g must divide",
    "Secded(8, 4, 'pio')": "ValueError layout must be",
    "Secded(8, 4, 'cyclic', odd=True)": "ValueError odd parity is for",
    "Secded(72, 64, engine='PIO')": "ValueError engine must be",
    "Linear('110 /011 ')": "ValueError rows have only 0 and 1",
    "Linear([[1, 1, 0]])": "TypeError rows are given as one str",
    "Codebook('0_00/1_11')": "ValueError rows have only 0 and 1",
    "Chain([crc, code])": "TypeError each argument of a chain",
}

ATTEMPTS = f"""
from array import array
from fec.chain import Chain
from fec.codebook import Codebook
from fec.crc import Crc
from fec.cyclic import Cyclic
from fec.hamming import Secded
from fec.linear import Linear
from fec.parity import Parity
from fec.parity2d import Parity2d
from fec.repeat import Repeat

code, crc, memory = Secded(8, 4), Crc("CRC-8"), memoryview(bytearray(8))
try:  # 2048 copies of its bits overflow a 32-bit word
    vast = bytes(1 << 17)
except MemoryError:  # on a Pico, whose flash will do
    vast = __import__("uctypes").bytearray_at(0x10000000, 1 << 17)
for attempt in {list(REFUSALS)}:
    try:
        eval(attempt)
        print("taken")
    except (TypeError, ValueError) as error:
        print(type(error).__name__, error)
"""


def outcomes(printed):
    lines = zip(REFUSALS.items(), printed.splitlines(), strict=True)
    return {attempt: line[: len(due)] for (attempt, due), line in lines}


@every_form
def test_what_could_be_misread_is_refused(form):
    assert outcomes(run(form, ATTEMPTS)) == REFUSALS


def test_a_polynomial_may_have_its_top_term():
    script = """
        from fec.crc import Crc
        print(hex(Crc(width=8, poly=0x131, init=0xFF).compute(b"\\xbe\\xef")))
    """
    assert run_virtual(script) == "0x92\n"


@pytest.mark.emulated
def test_buffers_on_the_chip():
    orders = [("hamming:7,4,odd", "cpu"), ("crc:modbus,correct", "pio")]
    script = every_method(orders, "H") + LOCKED_HEAP + CHECKSUMS + ATTEMPTS
    with flashed("1.24.1", checks=script) as run_flashed:
        lines = run_flashed("checks").splitlines()
    taken, refused = lines[: -len(REFUSALS)], lines[-len(REFUSALS) :]
    assert taken == ["ok", "ok", "{(0, True)}"] + [" ".join(map(str, CHECKED))] * 6
    assert outcomes("\n".join(refused)) == REFUSALS
