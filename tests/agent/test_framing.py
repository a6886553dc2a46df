"""One table of cases drives the decoders at both ends, fed whole and byte by byte."""

import ast
import zlib

import pytest

from picofec.boards import framing, target
from picofec.boards.framing import REPLY_START, REQUEST_START, Frame
from picofec.boards.protocol import Reply, Request
from scripts import run_virtual

A, B = Frame(0x13, 0x0301, bytes(range(256))), Frame(0x11, 0xF5F6, b"")


def cases(start):
    a, b = framing.encode(A, start), framing.encode(B, start)
    other_way = framing.encode(A, REPLY_START if start == REQUEST_START else REQUEST_START)
    return {
        "two frames": (a + b, [A, B]),
        "junk around": (b"AT+GCAP\r" + a + b"\x00\xff\xf7" + b + b"AT\r", [A, B]),
        "cut short": (a[:100] + b, [B]),
        "cut in the header": (a[:2] + b, [B]),
        "cut after an escape": (a[: a.index(b"\xf7") + 1] + b, [B]),
        "a byte flipped": (a[:50] + bytes([a[50] ^ 16]) + a[51:] + b, [B]),
        "a byte repeated": (a[:50] + a[49:] + b, [B]),
        "a huge length": (start + b"\x7f\x7f\x7f" + bytes(50) + b, [B]),
        "no length": (start + b"@@@" + b, [B]),
        "too short for a check": (start + b"@@Babc" + b, [B]),
        "our own echo": (other_way + b, [B]),
    }


def test_the_bytes_on_the_wire():
    check = zlib.crc32(b"\x11\x03\x00ho\n").to_bytes(4, "little")
    assert framing.encode(Frame(0x11, 3, b"ho\n")) == b"\xf5@@L\x11\xf7C\x00ho\xf7J" + check


def test_no_key_that_runs_recalls_or_spells_a_command_is_ever_sent():
    assert not set(framing.encode(A)) & set(b"\x01\x02\x03\x04\x05\r\n\t\x10\x1b(= ")


@pytest.mark.parametrize("step", [1, 7, 1000])
@pytest.mark.parametrize("name", cases(REPLY_START))
def test_the_hosts_decoder(name, step):
    wire, expected = cases(REPLY_START)[name]
    decoder = framing.Decoder()
    pieces = (wire[at : at + step] for at in range(0, len(wire), step))
    assert [frame for piece in pieces for frame in decoder.feed(piece)] == expected


@pytest.mark.parametrize("interpreter", ["wheel", "cpython"])
def test_the_boards_decoder(interpreter):
    table = cases(REQUEST_START).values()
    printed = run_virtual(
        f"""
        from fec_agent.framing import Decoder
        for step in (1, 7, 1000):
            for wire in {[wire for wire, _ in table]}:
                decoder, found = Decoder(), []
                for at in range(0, len(wire), step):
                    piece = memoryview(wire)[at : at + step]
                    found += [bytes(frame) for frame in decoder.feed(piece, len(piece))]
                print(found)
        """,
        interpreter,
    )
    bodies = [
        [bytes([f.kind]) + f.sequence.to_bytes(2, "little") + f.payload for f in frames]
        for _, frames in table
    ]
    assert list(map(ast.literal_eval, printed.splitlines())) == 3 * bodies


@pytest.mark.picofec_board
def test_a_cut_frame_does_not_hang_the_agent(picofec_board):
    link = picofec_board.link
    link.port.write(framing.encode(Frame(Request.ENCODE, 1, bytes(5000)))[:700])
    assert link.request(Request.PING).kind == Reply.OK


def test_an_unknown_request_is_refused():
    with target.connect("virtual") as board:
        assert board.link.request(0x7F).kind == Reply.REFUSED
        assert board.link.request(Request.ENCODE, bytes(12)).kind == Reply.UNKNOWN_CODE
