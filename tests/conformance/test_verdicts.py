"""`conform` passes correct codecs, and finds the smallest case that shows a planted bug."""

from functools import partial

import pytest

import faulty_decoders
from faulty_adapter import answer
from picofec import code, conform
from picofec.codes import FAMILIES

CHAINS = "crc:xmodem+rs:20,16", "crc:CRC-32+secded:22,16", "rs:20,16+secded:22,16"


class Device:
    """An open port, behind which a function answers at once."""

    baudrate = 9600

    def __init__(self, respond):
        self.respond, self.line, self.output, self.requests = respond, b"", b"", []

    def write(self, data):
        self.line += data
        if self.line.endswith(b"\n"):
            self.requests.append(self.line.decode()[:-1])
            self.line, self.output = b"", f"{self.respond(self.requests[-1])}\n".encode()

    def read(self, size):
        data, self.output = self.output[:size], self.output[size:]
        return data

    def flush(self):
        pass

    reset_input_buffer = flush


def run(spec, bugs=None, alter=lambda request, text: text, max_bytes=70, **options):
    device = Device(lambda request: alter(request, answer(spec, bugs or {}, request)))
    return conform(spec, port=device, max_bytes=max_bytes, **options)


@pytest.mark.parametrize("spec", [*faulty_decoders.STAGES, *CHAINS])
@pytest.mark.thorough(but_one_in=2)
def test_a_correct_codec_passes_whatever_it_does_beyond_the_limit(spec):
    for seed, manner in enumerate([None, "guesses"]):
        assert run(spec, dict.fromkeys(faulty_decoders.STAGES, manner), seed=seed).failure is None


@pytest.mark.parametrize(
    "spec",
    [
        *("crc:xmodem", "crc:CRC-32", "secded:22,16", "rs:20,16"),
        pytest.param(CHAINS[0], marks=pytest.mark.thorough),
    ],
)
def test_each_planted_bug_is_caught_by_a_request_that_shows_it_again(spec):
    for stage in spec.split("+"):
        for bug in faulty_decoders.STAGES[stage].bugs:
            failure = run(spec, {stage: bug}).failure
            assert failure, bug
            assert answer(spec, {stage: bug}, failure.request).startswith(failure.actual)
            assert answer(spec, {}, failure.request).startswith(failure.expected)


@pytest.mark.parametrize(
    ("spec", "bug", "size", "errors"),
    [
        ("crc:xmodem", "first half compared", 1, 1),
        ("crc:xmodem", "bytes swapped", 1, 0),
        ("crc:CRC-32", "cut at 64 bytes", 65, 0),
        ("secded:22,16", "last position missed", 1, 1),
        ("secded:22,16", "double errors ignored", 1, 2),
        ("rs:20,16", "one error too few", 1, 2),
        ("rs:20,16", "first block only", 17, 1),
    ],
)
def test_the_failure_is_the_smallest(spec, bug, size, errors):
    failure = run(spec, {spec: bug}).failure
    assert (failure.size, len(failure.errors)) == (size, errors)


@pytest.mark.parametrize("kept", [100, 255, 256, 1023])
def test_a_truncating_encoder_fails_on_one_zero_more_than_it_keeps(kept):
    def truncate(request, text):
        return text[: 2 * kept + 4] if request.startswith("encode") else text

    failure = run("crc:xmodem", alter=truncate, max_bytes=1024).failure
    assert failure.request == "encode " + "00" * (kept + 1)


def test_a_repair_must_not_be_called_clean():
    found = run("secded:22,16", alter=lambda request, text: text.replace("corrected", "clean"))
    assert (found.failure.expected, found.failure.actual) == ("corrected 00", "clean 00")
    assert next(each.name for each in found.results if each.failure) == "correct errors"


@pytest.mark.parametrize("spec", ["rs:20,16", "rs:20,16+secded:22,16"])
def test_a_word_beyond_repair_must_not_be_called_clean(spec):
    found = run(spec, alter=lambda request, text: text.replace("detected", "clean"), max_bytes=4)
    assert [each.name for each in found.results if each.failure] == ["detect errors"]
    assert found.failure.size == 1 and found.failure.actual.startswith("clean")


def test_case_and_spacing_do_not_count():
    assert run("secded:22,16", alter=lambda request, text: f" {text.upper()} \r").passed


def test_the_requests_keep_to_the_sizes_and_follow_the_seed():
    def requests(seed):
        device = Device(partial(answer, "crc:xmodem", {}))
        conform("crc:xmodem", port=device, min_bytes=6, max_bytes=10, seed=seed)
        return device.requests

    assert requests(1) == requests(1) != requests(2)
    sizes = {int(each.split()[1]) for each in requests(1) if each.startswith("decode")}
    assert sizes == {6, 7, 8, 9, 10}


@pytest.mark.parametrize("spec", [family.example for family in FAMILIES.values()])
def test_the_reference_passes_for_every_family(spec):
    def respond(request):
        verb, *size, digits = request.split(" ")
        if verb == "encode":
            return code(spec).encode(bytes.fromhex(digits)).data.hex()
        decoded = code(spec).decode(bytes.fromhex(digits), 8 * int(size[0]))
        return f"{decoded.status} {decoded.message.data.hex()}"

    assert conform(spec, port=Device(respond), max_bytes=3).passed
