"""The advice for a file is held to the real one-way transfer, in simulated time."""

import io
import itertools
import random

import pytest
from scipy.stats import binom

import picofec
from picofec.serial_tools.file_transfer import _sender


class Tape(io.BytesIO):
    """A port with its own clock."""

    baudrate, is_simulated, seconds = 115_200, True, 0.0
    picofec_clock = property(lambda self: self)
    in_waiting = property(lambda self: len(self.getvalue()) - self.tell())

    def monotonic(self):
        return self.seconds

    def sleep(self, seconds):
        self.seconds += 1


def over_a_radio(stream, rng, loss, burst=None, frame_bytes=28):
    size, lost, kept = frame_bytes + 4, rng.random() < loss, []
    falls, stays = (loss / (1 - loss) / burst, 1 - 1 / burst) if burst else (loss, loss)
    for start in range(0, len(stream), size):
        if not (lost := rng.random() < (stays if lost else falls)):
            kept.append(stream[start : start + size])
    return b"".join(kept)


@pytest.fixture
def sent(tmp_path, monkeypatch):
    monkeypatch.setattr(_sender, "randbelow", lambda _: 200)

    def sent(size, best):
        (path := tmp_path / "data").write_bytes(random.Random(1).randbytes(size))
        settings = {"overhead": best.overhead, "checks": best.checks}
        picofec.send_file([path], tape := Tape(), one_way=True, **settings)
        assert len(tape.getvalue()) == best.line_bytes
        return tape.getvalue()

    return sent


def fails(stream, folder):
    folder.mkdir()
    try:
        picofec.receive_file(folder, Tape(stream))
    except picofec.DataError:
        return True
    return False


@pytest.mark.parametrize(
    ("size", "radio", "runs"),
    [
        (2000, {"loss": 0.05}, 30),
        (2000, {"loss": 0.05, "burst": 6}, 30),
        *(
            pytest.param(*case, marks=pytest.mark.thorough)
            for case in [
                (40_000, {"loss": 0.05}, 100),
                (40_000, {"loss": 0.05, "burst": 20}, 100),  # interleaved groups
                (5000, {"loss": 0.05, "burst": 3, "frame_bytes": 246}, 300),
                (5000, {"loss": 0.05, "frame_bytes": 46}, 300),
                (12_000, {"loss": 0.3}, 30),  # blocks are repeated
            ]
        ),
    ],
)
def test_a_file_fails_as_often_as_advised(size, radio, runs, sent, tmp_path):
    (best,) = picofec.advise_one_way(**radio, file_bytes=size, max_loss=0.3).ranked
    stream, rng = sent(size, best), random.Random(1)
    seen = sum(fails(over_a_radio(stream, rng, **radio), tmp_path / str(it)) for it in range(runs))
    least, most = binom.interval(0.995, runs, best.loss)
    assert least / 3 <= seen <= most  # a burst fails up to three groups, and each is counted


@pytest.mark.parametrize("radio", [1000, 1400])
def test_blocks_in_one_packet_of_the_radio_are_lost_together(radio, sent, tmp_path):
    """Every pattern of lost packets goes to the real receiver."""
    advice = picofec.advise_one_way(f"drop:0.1,size={radio}", file_bytes=2000, max_loss=0.2)
    stream, chance = sent(2000, advice.ranked[0]), 0
    packets = [stream[start : start + radio] for start in range(0, len(stream), radio)]
    for kept in itertools.product((0, 1), repeat=len(packets)):
        if not any(kept) or fails(
            b"".join(itertools.compress(packets, kept)), tmp_path / str(kept)
        ):
            chance += 0.9 ** kept.count(1) * 0.1 ** kept.count(0)
    assert chance <= advice.ranked[0].loss < 1.1 * chance


def test_a_bad_link_gets_all_the_overhead_that_it_needs():
    advice = picofec.advise_one_way(loss=0.5, file_bytes=40_000)
    assert advice.met and advice.ranked[0].overhead > 20


@pytest.mark.thorough
@pytest.mark.parametrize(("spec", "checks"), [("bsc:6e-3", 36), ("bsc:5e-4+slip:2e-3", 8)])
def test_against_bit_errors_it_picks_the_check_bytes_too(spec, checks, sent, tmp_path):
    advice = picofec.advise_one_way(spec, file_bytes=8000, max_loss=1e-3)
    assert advice.ranked[0].checks == checks and ("--checks" in advice.usage) == (checks != 8)
    stream, channel = sent(8000, advice.ranked[0]), picofec.channel(spec)
    assert not any(fails(channel.apply(stream, it).data, tmp_path / str(it)) for it in range(20))
