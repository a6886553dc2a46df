"""`picofec inspect` on packet format 2."""

import json
import random

import picofec as library
import stations
from picofec.packets._format2 import encode
from support import picofec

HELLO = encode(bytes.fromhex("0020 78563412 00000000 80000000 0002 ff00 f000 18 01"), 16, 0)
DATA = encode(bytes.fromhex("0570 0001") + b"\x05hello", 8, 0x1234)  # 27 bytes
ACK = encode(bytes.fromhex("0184 0207 0601 0002 0000 00 00 00 0a"), 12, 0x9234)


def listed(capture):
    return [(each.offset, each.size, each.kind) for each in library.inspect(capture).entries]


def test_each_kind_shows_its_fields():
    found = library.inspect(HELLO + DATA + ACK + encode(b"\x00\xc0", 0, 1))
    assert [(each.kind, each.sequence, each.code) for each in found.entries] == [
        ("HELLO", None, "rs:255,239"),
        ("DATA", 5, "rs:255,247"),
        ("ACK", 1, "rs:255,243"),
        ("unknown", None, "none"),
    ]
    assert [each.detail for each in found.entries[:3]] == [
        "POLL, id 12345678, message 128, window 512, body 255, checks 24, rate 240, half duplex",
        "POLL, MORE, offset 256",
        "node 7 to 2, offset 262, room 512, missing 1022 0",
    ]
    assert (found.entries[1].length, found.entries[1].data) == (6, b"\x05hello")
    assert found.whole


def test_repairs_are_shown():
    flipped = bytes(byte ^ {0: 1, 9: 3, 20: 4}.get(at, 0) for at, byte in enumerate(DATA))
    capture = flipped + DATA[:15] + DATA[16:] + DATA[:15] + b"x" + DATA[15:] + ACK
    done = picofec("inspect", "-", "--format", "raw", stdin=capture)
    rows = done.out.splitlines()
    assert "header 1 bit, body 3 bits in 2 bytes" in rows[1]
    assert "a lost byte" in rows[2] and "an inserted byte" in rows[3]
    assert "4 good, 3 of them repaired" in done.out
    assert done.status == 0


def test_every_byte_is_accounted_for():
    capture = b"boot" + DATA[:10] + bytes(17) + DATA[:12] + DATA + DATA[:20]
    assert listed(capture) == [
        (0, 4, "stray"),
        (4, 27, "damaged"),
        (31, 12, "damaged"),
        (43, 27, "DATA"),
        (70, 20, "truncated"),
    ]


def test_a_packet_that_lost_its_last_byte_does_not_overlap_the_next():
    assert listed(DATA[:-1] + DATA) == [(0, 26, "DATA"), (26, 27, "DATA")]


def test_settings_and_senders_of_format_1_are_a_problem():
    assert "format 2" in library.inspect(DATA, code="none").problems[0]
    text = f"TX: {DATA.hex()}\nRX: {library.Framer('none').encode(b'hi').hex()}\n"
    found = picofec("inspect", "-", "--json", stdin=text.encode()).json
    assert found["counts"] == {"DATA": 1, "plain": 1}
    assert "different packet formats" in found["problems"][0]


def test_a_log_counts_the_packets_that_vanished(tmp_path):
    row = {"time": 1, "end": "a", "sent": (DATA * 3).hex(), "delivered": DATA.hex(), "new": 1}
    (tmp_path / "log").write_text(json.dumps(row) + "\n")
    assert library.inspect(tmp_path / "log").senders[0].lost == 2


def test_a_noisy_conversation_has_all_the_data(tmp_path):
    near, far = stations.pair("bsc:2e-3+slip:1e-3", log=tmp_path / "log")
    message = random.Random(1).randbytes(3000)
    near.send(message)
    stations.run_until(near.line, far.messages)
    near.line.close()
    stream = bytearray(3002)  # the message follows its length
    for each in library.inspect(tmp_path / "log").packets:
        if each.kind == "DATA":
            offset = int(each.detail.split()[-1])
            stream[offset : offset + each.length] = each.data
    assert stream[2:] == message
