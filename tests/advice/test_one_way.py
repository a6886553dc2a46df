"""`advise --one-way` is held to the binomial law, to enumeration, and to the real codecs."""

import itertools
import math
import random

import pytest
from scipy.stats import binom

from picofec import DatagramDecoder, DatagramEncoder, InputError, advise_one_way, channel
from picofec.advice.arrivals import lost_in
from picofec.advice.packet_loss import PacketLoss
from picofec.advice.parity import groupings
from picofec.errors import InputWarning
from support import picofec


def losses(rate, burst, seed=1):
    """For ever, whether each packet is lost."""
    rng, lost = random.Random(seed), False
    while True:
        if burst is None:
            lost = rng.random() < rate
        elif rng.random() < (1 if lost else rate / (1 - rate)) / burst:
            lost = not lost
        yield lost


def test_without_bursts_the_choice_is_the_cheapest_by_the_binomial_law():
    def loss(k, parity):  # its own datagram, and `parity` of the others
        return 0.05 * binom.sf(parity - 1, k + parity - 1, 0.05)

    good = [(m / k, k + m) for k in range(1, 30) for m in range(1, 12) if loss(k, m) <= 1e-4]
    ranked = advise_one_way(loss=0.05, max_loss=1e-4, max_delay=29).ranked
    assert (ranked[0].overhead, ranked[0].n) == min(each for each in good if each[1] <= 30)
    assert ranked[-1].n == min(n for _, n in good)
    assert [each.loss for each in ranked] == pytest.approx([loss(r.k, r.n - r.k) for r in ranked])


def test_with_bursts_the_loss_is_the_sum_over_all_patterns():
    moves, total = [[15 / 16, 1 / 16], [1 / 4, 3 / 4]], 0
    for lost in itertools.product((0, 1), repeat=8):
        steps = math.prod(moves[a][b] for a, b in itertools.pairwise(lost))
        total += (0.8, 0.2)[lost[0]] * steps * sum(lost[:5]) / 5 * (sum(lost) > 3)
    found = {(each.k, each.n): each.loss for each in groupings(PacketLoss.of(0.2, 4))}
    assert found[5, 8] == pytest.approx(total)


@pytest.mark.parametrize("burst", [None, 3])
@pytest.mark.parametrize(
    ("count", "within"), [(8000, 0.25), pytest.param(200_000, 0.05, marks=pytest.mark.thorough)]
)
def test_the_real_decoder_loses_and_delays_as_much_as_advised(burst, count, within):
    advice = advise_one_way(loss=0.2, burst=burst, max_loss=0.06, max_delay=11)
    best, lost = advice.ranked[0], losses(0.2, burst)
    ends = {"DatagramEncoder": DatagramEncoder, "DatagramDecoder": DatagramDecoder}
    exec(advice.usage, ends)
    sent_at, delays, clock = {}, [], 0
    for payload in (b"%d" % number for number in range(count)):
        sent_at[payload] = clock
        for datagram in ends["sender"].encode(payload):
            if not next(lost):
                delays += [clock - sent_at[each] for each in ends["receiver"].feed(datagram)]
            clock += 1
    assert 1 - len(delays) / count == pytest.approx(best.loss, rel=within)
    assert max(delays) == best.delay


@pytest.mark.parametrize("burst", [None, 4])
def test_a_log_gives_back_its_link_with_a_margin(burst):
    arrived = [int(not lost) for lost in itertools.islice(losses(0.1, burst), 50_000)]
    numbers = [number % 256 for number, did in enumerate(arrived) if did]
    for log in (arrived, numbers):
        link = advise_one_way(arrivals=log, max_loss=1e-3).ranked[0].link
        assert 0.1 < link.rate < 0.12 and link.burst == (burst and pytest.approx(4.2, abs=0.3))


@pytest.mark.parametrize(
    "text",
    [
        "1101 001\n",
        "1,1,0,1,0,0,1",
        "7 8 8 13 10 # late",
        "65534\n65535\n1\n4\n",
        "4094 1 4095 4",
        "62 63 1 4",
        "\ufeffseq\r\n7\r\n8\r\n10\r\n13\r\n",
        'time,"Seq No",rssi\n"Jan 2, 9:00",7,-60\n0.2,8,-61\n0.3,10,-60\n0.4,13,-59\n0.5',
        ",seq\n0,7\n1,8\n2,10\n3,13",
        "seq;snr\n7;1,5\n8;2\n10;2\n13;2",
    ],
)
def test_the_forms_of_a_log(text, tmp_path):
    (log := tmp_path / "log").write_bytes(text.encode())
    assert lost_in(log).nonzero()[0].tolist() == [2, 4, 5]


@pytest.mark.parametrize(
    ("text", "way_out"), [("10,60\n11,61\n13,59\n", "time,seq,rssi"), ("9\n0a\n", "in decimal")]
)
def test_what_is_not_a_log(text, way_out, tmp_path):
    (log := tmp_path / "log").write_text(text)
    with pytest.raises(InputError, match=way_out):
        lost_in(log)


def test_the_end_of_a_long_capture_counts():
    sent = random.Random(1).randbytes(200_000)
    received = sent[:190_000] + bytes(byte ^ 1 for byte in sent[190_000:190_500]) + sent[190_500:]
    with pytest.warns(InputWarning) as caught:
        advise_one_way(sent=sent, received=received, frame_bytes=1)
    assert "has 1 run" in str(caught[0].message)


def test_a_short_log_and_an_outage_are_warned_of():
    with pytest.warns(InputWarning) as caught:
        assert advise_one_way(arrivals=range(1000)).ranked[0].link.rate == pytest.approx(
            0.0037, 0.01
        )
    assert "0 runs" in str(caught[0].message) and "too short" in str(caught[1].message)
    with pytest.warns(InputWarning, match="outage of 200 packets"):
        advise_one_way(arrivals=([1] * 19 + [0]) * 500 + [1] + [0] * 200, max_loss=1e-2)


def test_bit_errors_and_lost_bytes_cost_whole_datagrams():
    spec, expected = "bsc:2e-4+slip:1e-3", 1 - (1 - 2e-4) ** 512 * (1 - 1e-3) ** 64
    received = channel(spec).apply(sent := random.Random(1).randbytes(200_000), seed=1).data
    for link in ({"channel": spec}, {"sent": sent, "received": received}):
        rate = advise_one_way(**link, frame_bytes=60, max_loss=1e-2).ranked[0].link.rate
        assert expected < rate < 1.2 * expected


def test_the_command_says_when_nothing_meets_the_target():
    run = picofec(
        "advise", "--one-way", "--channel", "drop:0.5,size=64", "--max-delay", 2, "--json"
    )
    assert run.status == 1 and not run.json["met"] and run.json["ranked"][0]["loss"] == 0.125
    assert "DatagramEncoder(1, 3, max_datagram=64)" in run.json["usage"]


@pytest.mark.parametrize("option", [("--order", "lsb"), ("--max-undetected", "1e-12")])
def test_an_option_with_no_effect_is_refused(option):
    run = picofec("advise", "--one-way", "--loss", 0.1, *option)
    assert run.status == 2 and f"{option[0]} has no effect" in run.err


@pytest.mark.parametrize("size", [None, 40_000])
def test_the_extremes_of_loss(size):
    assert advise_one_way(loss=0, file_bytes=size).ranked[0].loss == 0
    assert advise_one_way(loss=1, file_bytes=size).ranked[0].loss == 1
    assert advise_one_way(loss=0.8, burst=4, file_bytes=size).ranked[0].link.after_arrival == 1


def test_plain_advice_points_to_one_way():
    assert "--loss needs --one-way" in picofec("advise", "--loss", 0.1).err
    assert "advise --one-way" in picofec("advise", "--channel", "drop:0.05", "--frame-bytes", 8).out


@pytest.mark.parametrize(
    ("given", "way_out"),
    [
        ({}, "give one of"),
        ({"loss": 0.1, "channel": "drop:0.1"}, "give one of"),
        ({"sent": b"abc"}, "give one of"),
        ({"loss": 5}, "0.05 for 5%"),
        ({"loss": math.nan}, "from 0 to 1"),
        ({"loss": 0.8, "burst": 2}, "raise `burst=`"),
        ({"loss": 0.1, "burst": 0.5}, "from 1 to"),
        ({"loss": 1, "burst": -3}, "leave out `burst=`"),
        ({"loss": 0.1, "format": "hex"}, "is for captures"),
        ({"loss": 0.1, "file_bytes": 9, "top": 3}, "are for datagrams"),
        ({"channel": "bsc:1e-4", "file_bytes": 9, "frame_bytes": 9}, "leave out `frame_bytes=`"),
        ({"arrivals": [40_000, 40_001, 0]}, "after a restart"),
        ({"channel": "bsc:0.1", "burst": 2}, "goes with `loss=`"),
        ({"channel": "drop:0.1", "frame_bytes": 29}, "lower `frame_bytes=`"),
        ({"channel": "drop:0.1,size=4"}, "more than 4 bytes"),
        ({"loss": 0.1, "max_loss": 0}, "from 1e-100 to 1"),
        ({"loss": 0.1, "file_bytes": 9, "max_delay": 3}, "are for datagrams"),
        ({"loss": 0.1, "file_bytes": 10**10}, "split it"),
        ({"arrivals": []}, "two packets or more"),
        ({"arrivals": [700, 701, 3]}, "after a restart"),
        ({"arrivals": [5, 10**12]}, "span more than"),
        ({"sent": b"abcd", "received": b"abcd"}, "record more"),
    ],
)
def test_bad_input_is_told_the_way_out(given, way_out):
    with pytest.raises(InputError, match=way_out):
        advise_one_way(**given)
