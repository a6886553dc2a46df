"""`picofec inspect`, on packets from an outside encoder and from real ports and pipes."""

import hashlib
import json
import random

import pytest
import serial

import picofec as library
import stranger
from picofec import Framer, InputError, InputWarning, captures
from simulated_pipe import Line, Pipe, PlainPort
from support import picofec

ONE, TWO, THREE = (stranger.encode(each) for each in (b"one", b"two", b"three"))  # 19, 19, 21 bytes


def numbered(kind, number, data=b""):
    return stranger.encode(bytes([kind]) + number.to_bytes(4, "little") + data, mark=0x5A)


def flipped(packet, masks):
    return bytes(byte ^ masks.get(at, 0) for at, byte in enumerate(packet))


def layout(found):
    return [(entry.offset, entry.size, entry.kind) for entry in found.entries]


def stream(code, lengths):
    rng = random.Random(1)
    return b"".join(Framer(code, max(lengths)).encode_all(map(rng.randbytes, lengths)))


def log_line(time, end, sent, delivered=None):
    delivered = sent if delivered is None else delivered
    row = {"time": time, "end": end, "sent": sent.hex(), "delivered": delivered.hex(), "new": 1}
    return json.dumps(row) + "\n"


def saved(folder, content):
    path = folder / "capture"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def test_every_kind_has_the_name_that_the_format_gives_it():
    packets = [numbered(kind, 7, b"abcd") for kind in range(13)]
    found = library.inspect(b"".join([ONE, *packets, numbered(1, 0), stranger.encode(b"", 0x5A)]))
    assert [entry.kind for entry in found.entries] == [
        *("plain", "HELLO", "SEQ_REQUEST", "DATA", "RETRANSMIT", "ACK", "SEQ_OFFER", "RESTARTED"),
        *("START", "SUMMARY", "RECEIPT", "RECEIPT_FROM_SENDER", "LISTENING", "unknown", "BUSY"),
        "unknown",
    ]
    data = found.entries[3]
    assert (data.length, data.sequence, data.data) == (9, 7, b"abcd")
    assert found.whole and found.senders[0].code == stranger.SPEC


@pytest.mark.parametrize("code", [None, stranger.SPEC])
def test_repairs_and_damage_are_placed_and_counted(code):
    repaired = flipped(TWO, {0: 0x81, 5: 0x01, 9: 0x07, 18: 0x10})
    beyond_repair = flipped(THREE, {2: 0x01, 9: 0xFF, 10: 0xFF, 11: 0xFF})
    found = library.inspect(b"boot" + ONE + repaired + beyond_repair + b"?" + ONE + TWO[:12], code)
    assert layout(found) == [
        *((0, 4, "stray"), (4, 19, "plain"), (23, 19, "plain"), (42, 21, "damaged")),
        *((63, 1, "stray"), (64, 19, "plain"), (83, 12, "truncated")),
    ]
    entry = found.entries[2]
    assert (entry.data, entry.header_bits, entry.body_bits, entry.body_bytes) == (b"two", 3, 4, 2)
    assert (found.entries[3].length, found.entries[3].header_bits) == (5, 1)
    assert (found.repaired, found.problems, found.whole) == (1, (), False)


def test_a_packet_is_found_without_its_header_or_its_first_or_last_byte():
    found = library.inspect(ONE[1:] + bytes(8) + TWO[8:] + THREE[:-1] + ONE, stranger.SPEC)
    assert [entry.data for entry in found.entries] == [b"one", b"two", b"three", b"one"]
    assert [entry.offset for entry in found.entries] == [0, 18, 37, 57]


def test_under_noise_it_lists_what_an_outside_receiver_delivers_and_covers_every_byte():
    rng = random.Random(2)
    sent = b"".join(stranger.encode(rng.randbytes(rng.randrange(30))) for _ in range(80))
    kept = (byte for byte in sent if rng.random() > 0.003)
    noisy = bytes(byte ^ (rng.randrange(256) if rng.random() < 0.04 else 0) for byte in kept)
    found = library.inspect(noisy)
    assert [each.data for each in found.packets] == [
        each for each, _ in stranger.receive(noisy, 260)
    ]
    covered = {at for each in found.entries for at in range(each.offset, each.offset + each.size)}
    assert covered == set(range(len(noisy))) and not found.problems


@pytest.mark.parametrize(
    ("code", "lengths"),
    [
        ("none", [0, 5, 300]),
        ("rs:255,245", [20]),
        ("rs:32,24", [5, 9, 100, 5]),
        ("rs:255,223", [1000, 1000]),
        ("rs:60,52+interleave:4,symbol=8", [200, 200, 31]),
        ("golay:24", [10, 11]),
    ],
)
def test_the_code_is_found(code, lengths):
    found = library.inspect(stream(code, lengths))
    assert found.senders[0].code == library.code(code).spec
    assert [len(packet.data) for packet in found.packets] == lengths and found.whole


@pytest.mark.parametrize("wrong", ["none", "rs:255,247", "rs:255,253", "hamming:7,4"])
def test_a_mismatched_code_is_told_what_fits(wrong):
    found = library.inspect(ONE + TWO + THREE, wrong)
    assert found.problems == (
        f"the code looks mismatched: the packets fit rs:255,251, and not {wrong}",
    )


def test_missing_check_bytes_do_not_make_the_right_code_look_mismatched():
    found = library.inspect(ONE[:-3], stranger.SPEC)
    assert (layout(found), found.problems, found.whole) == ([(0, 16, "truncated")], (), False)


def test_the_code_is_found_when_few_packets_survive():
    ruined = flipped(ONE, {9: 0xFF, 10: 0xFF, 11: 0xFF})
    capture = ruined + TWO + ruined * 60
    assert [packet.data for packet in library.inspect(capture).packets] == [b"two"]
    assert "fit rs:255,251" in library.inspect(capture, "rs:255,247").problems[0]


def test_a_code_that_is_not_found_is_asked_for():
    scrambled = library.inspect(stream("repeat:5", [6, 6]))
    assert layout(scrambled) == [(0, 58, "damaged"), (58, 58, "damaged")]
    assert "A payload of 6 bytes seems to make a packet of 58" in scrambled.problems[0]
    systematic = library.inspect(stream("rs:255,247,fcr=1", [6, 6]))
    assert "none leaves bytes over after each packet" in systematic.problems[0]
    assert library.inspect(stream("repeat:5", [6, 6]), "repeat:5").whole


def test_empty_packets_do_not_vouch_for_a_code():
    found = library.inspect(stream("bch:63,45", [20, 20, 0, 0, 20]))
    assert "hamming" not in str(found) and "no data passes its CRC" in str(found)


def test_max_payload_leaves_out_the_bytes_of_arq():
    capture = numbered(2, 1, bytes(20)) + numbered(5, 1, bytes(4)) + stranger.encode(bytes(18))
    assert library.inspect(capture, max_payload=20).whole
    [problem] = library.inspect(capture, max_payload=19).problems
    assert "drops 1 of the packets. It needs at least 20" in problem
    assert "drops 2 of" in library.inspect(capture, max_payload=0).problems[0]


@pytest.mark.parametrize("data", [b"", b"\0" * 999, random.Random(3).randbytes(200_000)], ids=len)
@pytest.mark.parametrize("code", [None, "rs:255,247"])
def test_a_capture_without_packets_says_so(data, code):
    found = library.inspect(data, code)
    assert "no picofec packets" in found.problems[0] and not found.whole


def recorded(line, lose=()):
    """The log of a simulated line. For each kind in `lose`, one such message vanishes."""
    rows, lose = [], list(lose)

    def record(end):
        def fate(packet):
            delivered, kind = bytes(packet), Framer("none").unpack(packet)[0].payload[:1]
            if kind in lose:
                lose.remove(kind)
                delivered = b""
            rows.append(log_line(line.now / 1000, end, packet, delivered))
            return delivered

        return fate

    line.near.fate, line.far.fate = record("a"), record("b")
    return rows


def test_a_conversation_of_two_ports_with_a_lost_ack(tmp_path):
    line = Line(random.Random(4))
    rows = recorded(line, lose=[b"\x04"])
    PlainPort(line.near, [b"hi"], retries=3), PlainPort(line.far)
    line.run()
    found = library.inspect(saved(tmp_path, "".join(rows)))
    talk = [each for each in found.entries if each.kind != "HELLO"]
    assert [(each.sender, each.kind) for each in talk] == [
        *(("a", "SEQ_REQUEST"), ("b", "SEQ_OFFER"), ("a", "DATA")),
        *(("a", "RETRANSMIT"), ("b", "ACK")),
    ]
    assert talk[1].detail == f"offers {talk[2].sequence}" and talk[2].sequence == talk[4].sequence
    assert {each.name: each.lost for each in found.senders} == {"a": 0, "b": 1}
    assert not found.whole


def test_a_pipe_shows_its_data_and_its_summary(tmp_path):
    line, data = Line(random.Random(5)), bytes(range(100))
    rows = recorded(line)
    Pipe(line.far), Pipe(line.near, data, retries=2)
    line.run()
    found = library.inspect(saved(tmp_path, "".join(rows)), max_payload=32)
    assert b"".join(each.data for each in found.packets if each.kind == "DATA") == data
    details = {each.kind: each.detail for each in found.packets}
    summary = f"size 100, hash {hashlib.sha256(data).hexdigest()[:8]}"
    assert details["SUMMARY"] == details["RECEIPT"] == summary and found.whole


def test_the_log_of_a_real_line_between_two_ports(tmp_path):
    log = tmp_path / "log"
    with (
        library.line(baud=1_000_000, channel="flip:70", gap_ms=1, log=log) as line,
        serial.Serial(line.ports[0]) as near,
        serial.Serial(line.ports[1]) as far,
    ):
        library.Port(near, "rs:255,247").send(b"hello")
        assert library.Port(far, "rs:255,247").receive(timeout_ms=30_000) == b"hello"
    [packet] = [each for each in library.inspect(log).packets if each.kind == "plain"]
    assert packet.data == b"hello" and packet.time >= 0 and packet.sender


def test_a_log_is_merged_by_time_wherever_it_is_cut(tmp_path):
    rows = [
        log_line(0.2, "b", TWO),
        log_line(0.1, "a", ONE[:3]),
        log_line(0.3, "a", b"x", b""),
        log_line(0.4, "a", ONE[3:] + THREE[:1]),
        log_line(0.35, "c", ONE),
        log_line(0.5, "a", THREE[1:]),
        log_line(0.6, "b", TWO)[:50],
    ]
    with pytest.warns(InputWarning, match="last line, 7, is truncated"):
        found = library.inspect(saved(tmp_path, "".join(rows)))
    assert [(each.time, each.sender, each.offset, each.data) for each in found.entries] == [
        *((0.1, "a", 0, b"one"), (0.2, "b", 0, b"two")),
        *((0.35, "c", 0, b"one"), (0.4, "a", 19, b"three")),
    ]


@pytest.mark.parametrize(
    "bad", ["[]\n", "{}\n", "words\n", log_line("1", "a", b""), log_line(1, None, b"")]
)
def test_a_bad_line_of_a_log_is_named(bad, tmp_path):
    with pytest.raises(InputError, match="capture: line 2, "):
        library.inspect(saved(tmp_path, log_line(0, "a", ONE) + bad + log_line(1, "a", TWO)))


def test_a_log_has_no_more_ends_than_a_line():
    rows = [log_line(0, str(end), ONE).encode() for end in range(33)]
    assert len(captures.read_directions(b"".join(rows[:32]))) == 32
    with pytest.raises(InputError, match="up to 32 ends, and line 33 "):
        captures.read_directions(b"".join(rows))


def test_a_log_has_both_sides_for_advise():
    log = (log_line(0, "a", b"12", b"13") + log_line(1, "b", b"45", b"4")).encode()
    assert captures.read(log, side="sent").data == b"1245"
    assert captures.read(log, side="received").data == b"134"
    assert captures.read(log, "raw").data == log


def test_both_directions_of_a_recording_are_shown_and_their_codes_compared(tmp_path):
    text = f"TX: {ONE.hex(' ')}\nRX: {stream('none', [4]).hex(' ')}\nTX: {TWO.hex(' ')}\n"
    found = library.inspect(saved(tmp_path, text))
    assert [(each.sender, each.offset) for each in found.packets] == [
        *(("TX", 0), ("TX", 19), ("RX", 0))
    ]
    assert found.problems == ("the senders seem to use different codes: none and rs:255,251",)


def test_short_answers_are_taken_to_have_the_code_of_the_long_packets(tmp_path):
    rows = [f"Left,0x{byte:02X}" for byte in stream("rs:32,24", [5])]
    rows += [f"Right,0x{byte:02X}" for byte in stream("rs:32,24", [90, 40])]
    found = library.inspect(saved(tmp_path, "\n".join(["Analyzer Name,Value", *rows])))
    assert [(each.name, each.code) for each in found.senders] == [
        *(("Left", "rs:32,24"), ("Right", "rs:32,24"))
    ]


def test_the_command_escapes_what_it_shows(tmp_path):
    packet = stranger.encode(b"\x1b[2J\n" + b"x" * 40)
    done = picofec("inspect", saved(tmp_path, log_line(0.5, "\x1b[1m", packet)))
    assert done.status == 0 and "\x1b" not in done.out
    assert r"'\x1b[2J\n" + "x" * 19 + "'..." in done.out


def test_the_command_has_json_and_a_status():
    done = picofec("inspect", "-", "--json", "--max-payload", 2, stdin=ONE)
    assert done.status == 1 and done.json["entries"][0]["data"] == b"one".hex()
    assert done.json["problems"][0].startswith("--max-payload looks mismatched")
    assert "entries" not in picofec("inspect", "-", "--json", "--summary", stdin=ONE).json
    assert picofec("inspect", "-", stdin=ONE + b"\xff").status == 1
    assert picofec("inspect", "-", stdin=b"").status == 1
    assert picofec("inspect", "-", "--format", "pdf", stdin=ONE).status == 2
    assert picofec("inspect", "no-such-file").status == 2
