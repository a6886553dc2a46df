"""The board's framer gives the reference's bytes, and receives the same from any stream."""

import json
import random

import pytest

from contract import ROWS
from picofec import Framer, code
from rough_link import stream
from scripts import emulated_or_skip, run_on, run_virtual

IMAGES = ["1.28.0", "1.27.0", "1.24.1"]
CODES = ["none", "hamming:7,4", "rs:255,247", "crc:modbus+golay:24+interleave:5", "conv:7,5"]


def stages(spec):
    return json.dumps(
        [(stage.family, stage.parameters()) for stage in code(spec, quiet=True).stages]
    )


def agree(run, spec, longest, count, seed=0):
    """Feed a rough stream, in chunks of odd sizes, and encode each payload again."""
    framer, rng = Framer(spec, longest), random.Random(seed)
    wire = stream(framer, seed, count).wire
    headers = (framer.encode(bytes(rng.randint(0, longest)))[:8] for _ in range(count // 4))
    wire += b"".join(header + rng.randbytes(rng.choice([0, 1, 9])) for header in headers)
    chunks, at = [], 0
    while at < len(wire):
        chunks.append(wire[at : (at := at + rng.choice([1, 2, 7, 40, 700]))])
    script = f"""
        import json
        from fec.packets import Framer
        from fec_agent.families import build

        framer = Framer(build(json.loads({stages(spec)!r}), "cpu"), {longest})
        for number, chunk in enumerate({chunks!r}):
            for payload in framer.feed(chunk):
                print(number, framer.encode(payload, number & 1).hex())
        print(framer.received, framer.corrected, framer.damaged)
    """
    expected = [
        f"{number} {framer.encode(payload, number % 2 == 1).hex()}"
        for number, chunk in enumerate(chunks)
        for payload in framer.feed(chunk)
    ]
    assert len(expected) > count / 3
    counts = f"{framer.received} {framer.corrected} {framer.damaged}"
    assert run(script).splitlines() == [*expected, counts]


@pytest.mark.parametrize("spec", CODES)
def test_it_agrees_with_the_reference_under_every_fault(spec):
    agree(run_virtual, spec, 24, 40 if spec.startswith("conv") else 250)


@pytest.mark.parametrize("longest", [0, 3, 11, 12, 255, 2100, 8191])
def test_it_agrees_at_any_size(longest):
    agree(run_virtual, "none", longest, 200 if longest < 100 else 24, longest)


def test_it_agrees_without_viper():
    agree(lambda script: run_virtual(script, "cpython"), "rs:255,251", 20, 60)


@pytest.mark.emulated
@pytest.mark.thorough(but_one_in=2)
@pytest.mark.parametrize("image", IMAGES)
def test_it_agrees_on_the_emulated_pico_and_allocates_nothing(image):
    with emulated_or_skip(image) as pico:
        agree(lambda script: run_on(pico, script), "rs:255,247", 40, 16)
        if image == IMAGES[0]:
            assert run_on(pico, locked_heap(["rs:255,247"], 40)).split() == ["ok"]


def locked_heap(specs, longest):
    return f"""
        import json, micropython
        from fec.packets import Framer
        from fec_agent.families import build

        def echo(payload, size):
            sizes[size & 1] = framer.encode_into(back, payload, size)

        def work(length):
            size = framer.encode_into(wire, data, length)
            framer.feed_to(echo, wire, size)
            for at in range(8):
                wire[at] = 0
            framer.feed_to(echo, wire, size)
            framer.encode_into(wire, data, length)
            wire[9] ^= 1
            framer.feed_to(echo, wire, size)
            return size

        for stages in {[stages(spec) for spec in specs]!r}:
            framer = Framer(build(json.loads(stages), "cpu"), {longest})
            data, sizes = bytes(range({longest})), [0, 0]
            wire = bytearray(framer.wire_size({longest}))
            back = bytearray(wire)
            short = long = 0  # a new global would allocate
            micropython.heap_lock()
            short = work(1)
            long = work({longest})
            micropython.heap_unlock()
            print("ok" if sizes == [long, short] and framer.received >= 4 else stages)
    """


def test_no_code_makes_it_allocate():
    specs = [row.spec for row in ROWS if code(row.spec, quiet=True).takes(8 * 44)]
    assert run_virtual(locked_heap(specs, 40), "wheel").splitlines() == ["ok"] * len(specs)


def test_a_silent_readinto_does_not_feed_the_old_bytes_again():
    script = """
        from fec.packets import Framer
        from fec.repeat import Repeat

        framer = Framer(Repeat(3))
        buffer = framer.encode(b"once")
        for size in (len(buffer), None, 0):
            framer.feed_to(lambda payload, length: print(bytes(payload[:length])), buffer, size)
    """
    assert run_virtual(script) == "b'once'\n"


def test_a_bad_argument_is_named_and_a_port_is_loaded_only_on_demand():
    script = """
        import sys
        from array import array
        from fec.packets import Framer
        from fec.repeat import Repeat

        framer, out = Framer(Repeat(3), 4), bytearray(32)
        for call in (
            lambda: Framer("rs:255,247"),
            lambda: Framer(Repeat(3), 8192),
            lambda: Framer(Repeat(9), 8000),
            lambda: framer.encode(b"12345"),
            lambda: framer.encode(5),
            lambda: framer.encode_into(out, b"12", 3),
            lambda: framer.encode_into(bytearray(22), b"1"),
            lambda: framer.encode_into(bytes(32), b"1"),
            lambda: framer.feed_to(print, b"1", 2),
            lambda: framer.feed([1]),
        ):
            try:
                call()
            except (TypeError, ValueError) as error:
                print(error)
        print(framer.feed(None), framer.feed(framer.encode(array("H", [0x6161, 0x6262]))))
        print("fec._parts.port" in sys.modules, "fec.crc" in sys.modules)
    """
    expected = [
        *("a code is an object", "from 0 to 8191", "lower max_payload", "5 bytes is not within"),
        *("int is no buffer", "2 bytes of 3", "22 bytes of 23", "cannot write", "cannot hold"),
        *("list is no buffer", "[] [b'aabb']", "False False"),
    ]
    for words, line in zip(expected, run_virtual(script).splitlines(), strict=True):
        assert words in line
