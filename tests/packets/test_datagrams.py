"""Datagrams with erasure coding: their bytes, a table of cases, and random transports."""

import random
import zlib

import pytest
import zfec

import datagram_cases
import picofec
from picofec import DatagramDecoder, DatagramEncoder, InputError


def test_the_table_of_cases():
    assert datagram_cases.check(picofec) > 20


def test_the_bytes_are_those_of_the_formats_page_with_zfecs_parity():
    payloads, first = [b"", b"a longer one", b"\0\0"], 0xABC
    headers = [(first << 12 | place << 6).to_bytes(3) for place in range(3)]
    data = [header + payload for header, payload in zip(headers, payloads, strict=True)]
    data = [each + bytes([zlib.crc32(each) % 65536 % 255 + 1]) for each in data]
    parity = zfec.Encoder(3, 5).encode([each[3:].ljust(13, b"\0") for each in data])[3:]
    parity = [(first << 12 | 2 << 6 | i).to_bytes(3) + each for i, each in enumerate(parity, 1)]
    sender = DatagramEncoder(8, 10, start=first)
    assert [sender.encode(payload) for payload in payloads] == [[each] for each in data]
    assert (sender.flush(), sender.flush()) == (parity, [])


@pytest.mark.parametrize("seed", range(30))
def test_it_delivers_once_all_that_can_be_had_and_counts_the_rest(seed):
    rng = random.Random(seed)
    k = rng.choice([1, 2, 8, 64])
    sender = DatagramEncoder(k, k + rng.choice([0, 1, 4, 63]), start=4096 - rng.randrange(300))
    heard, due, total = [], [], 0
    while total < 300:
        size = rng.choice([k, rng.randint(1, k)])
        payloads = [(total + i).to_bytes(2) + bytes(rng.randrange(27)) for i in range(size)]
        group = [each for payload in payloads for each in sender.encode(payload)] + sender.flush()
        total += size
        loss = rng.choice([0.1, 0.5]) if heard and total < 300 else 0  # the ends show the count
        kept = [at for at in range(len(group)) if rng.random() >= loss]
        due += payloads if len(kept) >= size else [payloads[at] for at in kept if at < size]
        heard += [group[at] for at in kept for _ in range(rng.choice([1, 1, 2]))]
    order = [0, *sorted(range(1, len(heard)), key=lambda at: at + rng.uniform(0, 4))]
    receiver = DatagramDecoder(groups=300)  # none has to make way
    got = [payload for at in order for payload in receiver.feed(heard[at])]
    receiver.finish()
    assert sorted(got) == due
    assert (receiver.delivered, receiver.lost) == (len(due), total - len(due))


def test_the_same_payload_comes_through_two_rounds_of_the_numbers():
    sender, receiver = DatagramEncoder(8, 9, start=0), DatagramDecoder(history=64)
    for _ in range(8200):
        for datagram in sender.encode(b"same")[-1:]:  # of each group, the last payload is lost
            assert receiver.feed(datagram) == [b"same"]
    assert (receiver.rebuilt, receiver.lost) == (1025, 0)


@pytest.mark.parametrize("history", [1, 37, 1024])
def test_a_duplicate_is_known_as_far_back_as_the_history_goes(history):
    sender, receiver = DatagramEncoder(1, 1, start=0), DatagramDecoder(1, history)
    sent = [sender.encode(b"x")[0] for _ in range(1500)]
    assert all(map(receiver.feed, sent))
    assert not any(map(receiver.feed, sent[-history:]))
    assert receiver.feed(sent[-history - 1]) == [b"x"]


def test_where_two_runs_meet_the_check_byte_stops_all_but_1_in_255():
    rng, wrong = random.Random(1), 0
    for _ in range(2000):
        old, new = DatagramEncoder(2, 3, start=5), DatagramEncoder(2, 3, start=5)
        receiver = DatagramDecoder(history=4)
        receiver.feed(old.encode(rng.randbytes(8))[0])
        new.encode(rng.randbytes(8))
        wrong += len(receiver.feed(new.encode(rng.randbytes(8))[-1]))
    assert wrong <= 18  # 8 are expected


def test_a_flood_is_counted_and_takes_no_memory():
    rng, receiver = random.Random(1), DatagramDecoder(groups=4)
    passed = sum(len(receiver.feed(rng.randbytes(32))) for _ in range(20_000))
    assert passed <= 9  # 2.5 are expected
    assert receiver.foreign > 19_900
    assert len(receiver._groups) <= 4


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: DatagramEncoder(0, 1), "k is from 1 to 64"),
        (lambda: DatagramEncoder(8, 7), "These are 8 and 7"),
        (lambda: DatagramEncoder(8, 72), "n from k to k . 63"),
        (lambda: DatagramEncoder(8, 12, 4), "more than 4 bytes"),
        (lambda: DatagramEncoder(8, 12).encode(bytes(29)), "29 bytes is too long: up to 28"),
        (lambda: DatagramDecoder(groups=0), "a group or more"),
        (lambda: DatagramDecoder(history=1025), "from 1 to 1024"),
    ],
)
def test_bad_sizes_are_refused(call, text):
    with pytest.raises(InputError, match=text):
        call()


@pytest.mark.parametrize("wrong", ["text", 5])
def test_it_takes_only_bytes(wrong):
    for call in DatagramEncoder(2, 3).encode, DatagramDecoder().feed:
        with pytest.raises(TypeError, match="bytes"):
            call(wrong)
