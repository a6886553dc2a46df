"""What any gRPC client gets: unequal batches, a channel alone, words, warnings."""

import queue
import random
import warnings
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

import picofec
from picofec import Bits, Client, channels
from picofec.boards.board import Board
from picofec.boards.target import Target
from picofec.errors import InputWarning, LimitError, UnavailableError
from picofec.service import limits
from picofec.service.server import in_thread
from picofec.v1 import codec_pb2 as pb
from picofec.v1.codec_pb2_grpc import CodecServiceStub

SIZES = [3, 1, 1, 0, 7, 3, 3, 12, 1]
FRAMES = [random.Random(seed).randbytes(size) for seed, size in enumerate(SIZES)]
CODES = ["secded:13,8", "golay:24", "rs:6,2", "conv:7,5", "crc:CRC-5/USB+hamming:7,4"]
CLEAN, CORRECTED, DETECTED = pb.STATUS_CLEAN, pb.STATUS_CORRECTED, pb.STATUS_DETECTED


@pytest.fixture(scope="module")
def address():
    with in_thread([]) as service:
        yield service.address


@pytest.fixture(scope="module")
def stub(address):
    with grpc.insecure_channel(address) as channel:
        yield CodecServiceStub(channel)


def batch(frames):
    return {"message": pb.Bits(data=b"".join(frames)), "sizes": list(map(len, frames))}


def singly(frames):
    return [{"message": pb.Bits(data=frame)} for frame in frames]


def transmit(stub, requests, **settings):
    return list(stub.Transmit(pb.TransmitRequest(**each) for each in [settings, *requests]))


def apply(stub, requests, **settings):
    return list(stub.ApplyChannel(pb.ApplyChannelRequest(**each) for each in [settings, *requests]))


def refusal(call, *arguments, **more):
    with pytest.raises(grpc.RpcError) as caught:
        call(*arguments, **more)
    assert caught.value.code().name in ("INVALID_ARGUMENT", "RESOURCE_EXHAUSTED")
    return caught.value.details()


@pytest.mark.parametrize("spec", CODES)
def test_unequal_frames_are_coded_as_the_reference_codes_each(spec, client):
    code, rng = picofec.code(spec), random.Random(1)
    words = [code.encode(frame) for frame in FRAMES]
    sent = client.encode(spec, b"".join(FRAMES), sizes=SIZES, engine="cpu")
    assert sent.codeword.data == b"".join(word.data for word in words)
    assert sent.sizes == tuple(len(word.data) for word in words) and sent.verdict.verified

    noisy, expected, erasures, corrected = b"", [], [], []
    for word, size in zip(words, SIZES, strict=True):
        places = rng.sample(range(len(word)), min(len(word), rng.randrange(4)))
        expected.append(code.decode(word.flip(*places), 8 * size, places[2:]))
        erasures += [8 * len(noisy) + place for place in places[2:]]
        corrected += [8 * len(noisy) + place for place in expected[-1].corrected]
        noisy += word.flip(*places).data
    found = client.decode(
        spec, noisy, erasures=erasures, sizes=sent.sizes, message_sizes=SIZES, engine="cpu"
    )
    assert found.message == Bits.join(each.message for each in expected)
    assert found.statuses == tuple(each.status for each in expected)
    assert (list(found.corrected), list(found.sizes)) == (corrected, SIZES)
    assert found.verdict.verified


def test_a_batch_of_equal_words_has_a_status_for_each(stub):
    words = pb.Bits(data=Bits("0000 0100 0110").data, length=12)
    reply = stub.Decode(pb.DecodeRequest(code="repeat:4", codeword=words, frames=3))
    assert (reply.statuses, reply.status) == ([CLEAN, CORRECTED, DETECTED], DETECTED)


@pytest.mark.parametrize(
    ("channel", "packets"),
    [("bsc:0.05", False), ("burst:0.7,length=3", False), ("bsc:0.01+slip:0.03", True)],
)
def test_unequal_frames_meet_the_noise_that_they_would_one_by_one(channel, packets, stub):
    def outcomes(requests):
        how = {"channel": channel, "packets": packets, "seed": 1, "retries": 1, "words": True}
        replies = transmit(stub, requests, code=CODES[0], **how)
        assert sum(reply.retries for reply in replies)
        return (
            b"".join(reply.message.data for reply in replies),
            [status for reply in replies for status in reply.statuses or [reply.status]],
            [words for reply in replies for words in reply.words],
        )

    assert outcomes([batch(FRAMES)]) == outcomes(singly(FRAMES))


def test_transmit_gives_the_words_on_request(client):
    (plain,) = client.transmit("hamming:7,4", ["1001"], "flip:4")
    (full,) = client.transmit("hamming:7,4", ["1001"], "flip:4", words=True)
    assert (plain.words, full.words) == ((), ((Bits("0011001"), Bits("0011101")),))
    (lost,) = client.transmit("none", [b"hi"], "slip:1", packets=True, words=True)
    assert lost.words == ((Bits(picofec.Framer("none").encode(b"hi")), Bits()),)


def test_the_noisy_word_is_that_of_the_last_attempt(stub):
    how = {"channel": "bsc:0.05", "seed": 1, "retries": 50, "words": True}
    replies = transmit(stub, [batch(FRAMES)], code="crc:CRC-32", **how)
    assert sum(reply.retries for reply in replies)
    for reply in replies:
        for status, words in zip(reply.statuses or [reply.status], reply.words, strict=True):
            assert (words.received == words.codeword) == (status == CLEAN)


@pytest.mark.parametrize("channel", ["trace:0010011", "erasure:0.2", "awgn:0", "flip:1,9"])
def test_a_channel_alone_makes_the_noise_of_transmit(channel, stub):
    how = {"channel": channel, "seed": 7}
    replies = transmit(stub, singly(FRAMES), code="repeat:2", words=True, **how)
    words = [each for reply in replies for each in reply.words]
    noisy = apply(stub, [{"message": each.codeword} for each in words], rate=0.5, **how)
    assert [(it.message, it.erasures) for it in noisy] == [(w.received, w.erasures) for w in words]
    assert sum(it.bit_flips for it in noisy) == sum(it.bit_flips for it in replies) > 0


@pytest.mark.parametrize("family", channels.FAMILIES.values())
def test_a_channel_carries_on_however_the_data_is_cut(family, stub):
    frames = [random.Random(size).randbytes(size) for size in (9000, 0, 1, 1, 77, 30_000)]
    how = {"channel": family.example, "seed": 3}
    parts, (batched,) = apply(stub, singly(frames), **how), apply(stub, [batch(frames)], **how)
    assert [part.index for part in parts] == list(range(batched.frames))
    assert batched.message.data == b"".join(part.message.data for part in parts)
    assert batched.sizes == [len(part.message.data) for part in parts]
    assert sum(batched.sizes) == sum(map(len, frames)) - batched.dropped + batched.inserted
    if not family.works_on_frames:
        assert apply(stub, singly([b"".join(frames)]), **how)[0].message == batched.message


def test_the_client_gives_awgn_the_rate_of_its_code(client):
    (noisy,) = client.apply_channel("awgn:0", [bytes(10_000)], seed=1, rate=0.5)
    assert noisy.bit_flips / 80_000 == pytest.approx(0.1587, abs=0.005)  # Q(1)


def test_a_cancelled_channel_gives_up_its_place(stub):
    for _ in range(2 * limits.MAX_CALLS):
        requests = queue.SimpleQueue()
        requests.put(pb.ApplyChannelRequest(channel="flip:2", message=pb.Bits(data=b"a")))
        replies = stub.ApplyChannel(iter(requests.get, None), timeout=60)
        assert next(replies).message.data == b"A"
        assert replies.cancel()
        requests.put(None)


def test_a_channel_answers_at_once_with_a_seed_that_repeats_it(stub):
    requests = queue.SimpleQueue()
    replies = stub.ApplyChannel(iter(requests.get, None), timeout=60)
    requests.put(pb.ApplyChannelRequest(channel="bsc:0.5", message=pb.Bits(data=bytes(16))))
    first = next(replies)
    requests.put(None)
    assert list(replies) == []
    assert apply(stub, singly([bytes(16)]), channel="bsc:0.5", seed=first.seed) == [first]


@pytest.mark.parametrize(
    ("settings", "second", "cause"),
    [
        ({"channel": "slip:0.1"}, {"message": {"data": b"\0", "length": 3}}, "frame 1: slip"),
        ({}, {"message": {"data": bytes(65_537)}}, "frame 1: a request has up to 65,536"),
        ({"channel": "+".join(8 * ["slip:0,insert=1"])}, singly([bytes(4097)])[0], "up to 4,096"),
        ({}, {"message": {}, "frames": 2**31}, "up to 8,192"),
        ({"seed": 1}, {"seed": 2}, "seed cannot change"),
        ({"rate": float("nan")}, {}, "`rate` must be"),
        ({"rate": 1e-300}, {}, "`rate` must be"),
    ],
)
def test_a_channel_refuses_bad_requests(settings, second, cause, stub):
    assert cause in refusal(apply, stub, [*singly([b"a"]), second], **settings)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"sizes": [3, 2]}, "add up to 5 bytes"),
        ({"sizes": [2, 2], "frames": 2}, "not both"),
        ({"sizes": [3, 1]}, "frame 1: "),
        ({"sizes": [2, 2], "message_sizes": [0, 9]}, "frame 1: "),
        ({"sizes": [2, 2], "message_sizes": [0]}, "has 2 entries"),
        ({"sizes": [2, 2], "message_length": 0}, "in place of"),
        ({"message_sizes": [2]}, "goes with `sizes`"),
        ({"sizes": [0] * 8192 + [4]}, "up to 8,192"),
    ],
)
def test_decode_refuses_sizes_that_do_not_fit(fields, cause, stub):
    request = pb.DecodeRequest(code="crc:modbus", codeword=pb.Bits(data=bytes(4)), **fields)
    assert cause in refusal(stub.Decode, request)


def test_an_error_names_its_frame(stub, client):
    too_long = [*singly([b"a"]), batch([b"b", b"c", bytes(70_000)])]
    assert refusal(transmit, stub, too_long, code="none").startswith("frame 3: with none")
    how = {"code": "none", "packets": True, "max_payload": 7}
    assert refusal(transmit, stub, [batch(FRAMES)], **how).startswith("frame 7: ")
    request = pb.EncodeRequest(code="none", **batch([b"a", bytes(65_535)]))
    assert "count as 65,543 bytes" in refusal(stub.Encode, request)
    with pytest.raises(LimitError, match=r"^frame 1: conv"):
        client.encode("conv:7,5", bytes(5001), sizes=[1, 5000])


def test_a_mismatch_names_its_frame(monkeypatch):
    encode = Board.encode

    def faulty(self, code, engine, messages):
        return encode(self, code, engine, messages) ^ messages[:, :1]  # if the first bit is 1

    monkeypatch.setattr(Board, "encode", faulty)
    frames = batch([b"a", b"bc", b"\x80\0", b"\x81"])
    with in_thread([Target("virtual")]) as service, grpc.insecure_channel(service.address) as line:
        stub, how = CodecServiceStub(line), {"code": "none", "engine": pb.ENGINE_CPU}
        found = stub.Encode(pb.EncodeRequest(**how, **frames)).mismatch
        replies = transmit(stub, [frames], **how)
    assert (found.frame, found.input.data) == (2, b"\x80\0")
    assert [reply.mismatch.frame for reply in replies if not reply.verified] == [2, 3]


def test_each_call_has_the_warnings_of_its_spec(stub, client):
    spec, data = "crc:g=0x1021", pb.Bits(data=b"abc")
    with pytest.warns(InputWarning) as caught:
        client.encode(spec, b"a")
    (expected,) = [[str(each.message)] for each in caught]
    with warnings.catch_warnings(action="error"):  # the service raises none of its own
        word = stub.Encode(pb.EncodeRequest(code=spec, message=data))
        replies = [
            word,
            stub.Decode(pb.DecodeRequest(code=spec, codeword=word.codeword)),
            stub.Checksum(pb.ChecksumRequest(model=spec, message=data)),
            stub.Checksum(pb.ChecksumRequest(model="g=0x1021", message=data)),
            client.call("Run", code=spec),
            *transmit(stub, singly([b"a", b"b"]), code=spec),
        ]
    assert [reply.warnings for reply in replies] == 6 * [expected] + [[]]


def test_calls_at_the_same_time_keep_their_own_warnings(stub):
    requests = 20 * [pb.EncodeRequest(code="crc:g=0x1021"), pb.EncodeRequest(code="crc:modbus")]
    with ThreadPoolExecutor(8) as threads:
        assert [len(reply.warnings) for reply in threads.map(stub.Encode, requests)] == 20 * [1, 0]


def test_padding_that_is_not_zeros_names_its_frame(stub, client):
    words = pb.Bits(data=bytes.fromhex("0000 4d8ae481"))
    (warning,) = stub.Decode(
        pb.DecodeRequest(code="secded:13,8", codeword=words, sizes=[2, 4])
    ).warnings
    assert warning.startswith("frame 1: its padding")
    with pytest.warns(InputWarning, match="^frame 1: its padding"):
        client.decode("secded:13,8", words.data, sizes=[2, 4])


def test_channels_and_presets_are_listed_as_the_command_lists_them(client):
    served, listed = client.codes(), picofec.list_codes()
    assert served.channels == [pb.ChannelFamily(**each) for each in listed["channels"]]
    assert served.presets == [pb.Preset(**each) for each in listed["presets"]]


def test_sizes_are_never_sent_to_a_service_that_would_ignore_them(address):
    with Client(address) as client:
        assert {"batches", "sizes", "words", "apply_channel"} < client.features
        client.features = frozenset({"batches"})
        with pytest.raises(UnavailableError, match="too old for batches of unequal"):
            client.encode("none", b"abc", sizes=[1, 2])
