"""The board's erasure code against zfec, its datagrams, and that a fault in them shows."""

import random
from pathlib import Path

import pytest
import zfec

import datagram_cases
import picofec
from picofec.boards.emulated import images
from picofec.verification import selftest
from rig import Rig
from scripts import run_virtual
from support import altered_firmware

CASES = Path(datagram_cases.__file__).read_text()
SHAPES = (1, 1, 3), (1, 4, 1), (8, 12, 29), (3, 256, 2), (200, 256, 2), (256, 256, 1)


def against_zfec(shapes):
    rng, script = random.Random(1), "from fec import erasure\n"
    for k, n, size in shapes:
        data = [rng.randbytes(size) for _ in range(k)]
        blocks = [bytes(block) for block in zfec.Encoder(k, n).encode(data)]
        kept = {index: blocks[index] for index in rng.sample(range(n), k)}
        script += f"assert erasure.ErasureCode({k}, {n}).encode({data}) == {blocks}\n"
        script += f"assert erasure.ErasureCode({k}, {n}).decode({kept}) == {data}\n"
    return script


@pytest.mark.parametrize("interpreter", ["wheel", "cpython"])
def test_it_has_zfecs_blocks_and_passes_the_table_of_cases(interpreter):
    script = against_zfec(SHAPES) + CASES + "print(check(erasure))"
    assert int(run_virtual(script, interpreter)) > 20


@pytest.mark.emulated
@pytest.mark.thorough
@pytest.mark.parametrize("version", images.IMAGES)
def test_on_the_emulated_pico(version):
    script = """
sender, receiver = erasure.DatagramEncoder(3, 5), erasure.DatagramDecoder()
sent = sender.encode(b"one") + sender.encode(bytearray(2)) + sender.encode(b"")
print([receiver.feed(memoryview(datagram)) for datagram in sent[2:]])
"""
    assert Rig(version).run(against_zfec(SHAPES[:3]) + script) == [[[b""], [], [b"one", b"\0\0"]]]


def test_bad_input_is_refused():
    refusals = {
        "ErasureCode(3, 257)": "1 <= k <= n <= 256",
        "ErasureCode(2, 3).encode([b'a'])": "takes 2 blocks, not 1",
        "ErasureCode(2, 3).encode([b'a', b'bc'])": "differ in size",
        "ErasureCode(2, 3).decode({2: b'a'})": "too few blocks",
        "ErasureCode(2, 3).decode({0: b'a', 3: b'b'})": "from 0 to 2",
        "DatagramEncoder(65, 66)": "k is from 1 to 64",
        "DatagramEncoder(2, 3).encode(bytes(29))": "up to 28 fit",
        "DatagramEncoder(2, 3).encode(5)": "buffer",
        "DatagramDecoder(0)": "a group or more",
        "setattr(erasure, 'os', None) or DatagramEncoder(2, 3)": "give a random number as start=",
    }
    printed = run_virtual(
        f"""
        from fec import erasure
        from fec.erasure import DatagramDecoder, DatagramEncoder, ErasureCode
        for call in {list(refusals)}:
            try:
                eval(call)
            except (TypeError, ValueError) as error:
                print(error)
        DatagramEncoder(2, 3, start=7)
        """,
        "wheel",
    )
    for line, expected in zip(printed.splitlines(), refusals.values(), strict=True):
        assert expected in line


@pytest.mark.thorough(but_one_in=3)
@pytest.mark.parametrize(
    ("path", "old", "new"),
    [
        ("fec/kernels/erasure.py", "while factor < 0:", "if factor < 0:"),
        ("fec/erasure.py", "exp[: _MAX_BLOCKS - 1]", 'exp[: _MAX_BLOCKS - 2] + b"\\1"'),
        ("fec/_protocols/datagrams.py", "self.rebuilt += len(payloads)", "self.rebuilt += 1"),
    ],
)
def test_the_selftest_catches_a_fault(path, old, new, tmp_path, monkeypatch):
    monkeypatch.setattr(selftest, "PACKET_SPECS", ())
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PICOFEC_FIRMWARE", altered_firmware(tmp_path, path, old, new))
    connection, erasure = picofec.selftest("virtual", packets=True).results
    assert (connection.passed, erasure.name) == (True, "erasure code and datagrams")
    assert "picofec selftest --packets --seed 0" in erasure.mismatch
