import io
import random
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from picofec.compression import container
from picofec.errors import DataError, InputError, LimitError
from support import EXAMPLES

SPECS = [
    *container.METHODS,
    "rle:count",
    "rle:form=bilevel",
    "rle:form=bilevel,bits=3",
    "lz77:window=10,lookahead=5",
]
SAMPLE = b"ANANAS-" * 6 + bytes(120) + b"\xff" * 20
BLOCK = 128 * 1024
few = settings(max_examples=150, deadline=None, derandomize=True)

# SAMPLE as version 1 wrote it. These must stay readable.
VERSION_1 = {
    "huffman": (
        "895046430107687566666d616e3f54bb2c0000b600004e800000000004000040021000000000000000000000"
        "00000000000000000000010104030304039659fd2cb3fa5967f4b2cfe9659fd2cb3f80000000000000000000"
        "000000000036db6db6db6db6d8a75b3f9c000000426591631cb7bbec"
    ),
    "shannon-fano": (
        "89504643010c7368616e6e6f6e2d66616e6f0be4320c0000b600004e80000000000400004002100000000000"
        "000000000000000000000000000000010104030304039659fd2cb3fa5967f4b2cfe9659fd2cb3f8000000000"
        "0000000000000000000036db6db6db6db6d8e8a363190000004265916306e6e5c2"
    ),
    "rle": (
        "89504643010f726c653a666f726d3d6d61726b6572878de5d20000b600003101414e414e41532d414e414e41"
        "532d414e414e41532d414e414e41532d414e414e41532d414e414e41532d0178000114ff4c0c81b000000042"
        "659163bf274fe3"
    ),
    "lz77": (
        "89504643011d6c7a37373a77696e646f773d343039362c6c6f6f6b61686561643d3332f79284390000b60000"
        "2300002080001380046a600002d006fa70030c00003e00001f00000f800005ffc0025fe0199afdb300000042"
        "65916350bab5e4"
    ),
    "lz78": (
        "8950464301046c7a3738bf9667b70000b600003b412729ca982d68290429aa0ba7216b275a0d20c16e20bc00"
        "0012009805002a01600b806003201a00d807003a01e00fff81ff0ffc5ff1ffc9ff1ff883cec9040000004265"
        "916335ede9ba"
    ),
    "lzw": (
        "8950464301036c7a77a267a8040000b600002d4127400825316c0a03048340e0b0183c2e05088642801138a4"
        "562d178c466351b8e4763d1f903fe4523924964ac5aba86d0000004265916307c6c3af"
    ),
    "rle:count": (
        "89504643010e726c653a666f726d3d636f756e747eb0a04d0000b60000580141014e0141014e01410153012d"
        "0141014e0141014e01410153012d0141014e0141014e01410153012d0141014e0141014e01410153012d0141"
        "014e0141014e01410153012d0141014e0141014e01410153012d780014ffab31710600000042659163fb0929"
        "d6"
    ),
    "rle:bilevel,bits=4": (
        "895046430117726c653a666f726d3d62696c6576656c2c626974733d34640d682b0000b60000aa1151112321"
        "5111232151111122211211115111232151112321511111222112111151112321511123215111112221121111"
        "5111232151112321511111222112111151112321511123215111112221121111511123215111232151111122"
        "211211f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0"
        "f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0ff0f0f0f0f0f0f0f0f0f0a2873636200000042659163"
        "1731f04c"
    ),
}


def compress(data, method):
    report = container.compress(io.BytesIO(data), sink := io.BytesIO(), method)
    assert (report.original_bytes, report.compressed_bytes) == (len(data), sink.tell())
    return sink.getvalue(), report


def decompress(data, **options):
    container.decompress(io.BytesIO(data), sink := io.BytesIO(), **options)
    return sink.getvalue()


def records(spec, blocks, original=b"", version=1):
    """The records of a container, made from the manual's description."""
    bodies = [
        b"\x89PFC" + bytes([version, len(spec)]) + spec.encode(),
        *(size.to_bytes(3) + len(payload).to_bytes(3) + payload for size, payload in blocks),
        bytes(3) + zlib.crc32(original).to_bytes(4),
    ]
    return [b + zlib.crc32(b"".join(bodies[: i + 1])).to_bytes(4) for i, b in enumerate(bodies)]


@pytest.mark.parametrize("method", SPECS)
def test_edge_inputs_round_trip(method):
    rng = random.Random(1)
    noise = rng.randbytes(3000), bytes(rng.choices(b"ab", k=3000))
    for data in (b"", b"x", b"x" * 1000, bytes(range(256)) * 3, *noise):
        assert decompress(compress(data, method)[0]) == data


@few
@given(
    st.sampled_from([*SPECS, "lz77:1,1", "lz77:65536,65536", "rle:bilevel,bits=16"]),
    st.lists(st.tuples(st.binary(min_size=1, max_size=5), st.integers(1, 300)), min_size=1),
)
def test_methods_round_trip_even_where_the_container_would_store(method, pieces):
    data = b"".join(piece * times for piece, times in pieces[:5])
    coder = container.parse(method)
    assert container.parse(coder.spec).decode(coder.encode(data), len(data)) == data


@pytest.mark.parametrize("size", [BLOCK - 1, BLOCK, BLOCK + 1])
def test_the_edge_of_a_block_through_a_pipe(size):
    class Pipe(io.BytesIO):
        def read(self, count):
            return super().read(min(count, 1000))

    report = container.compress(Pipe(bytes(size)), packed := io.BytesIO(), "rle")
    container.decompress(Pipe(packed.getvalue()), sink := io.BytesIO())
    assert (sink.getvalue(), report.blocks) == (bytes(size), -(-size // BLOCK))


@pytest.mark.parametrize("method", VERSION_1)
def test_version_1_stays_readable(method):
    assert decompress(bytes.fromhex(VERSION_1[method])) == SAMPLE


def test_the_format_is_the_manuals():
    expected = records("rle:form=count", [(9, b"\x05a\x04b")], b"aaaaabbbb")
    assert compress(b"aaaaabbbb", "rle:count")[0] == b"".join(expected)


def test_sizes_are_the_textbooks():
    example = EXAMPLES["huffman"][0]
    text = "".join(letter * count * 8 for letter, count in example["weights"].items())
    assert compress(text.encode(), "huffman")[1].coded_bytes == 32 + 7 + example["total_bits"]
    example = EXAMPLES["lz77"]
    report = compress(example["text"].encode(), "lz77:window=10,lookahead=5")[1]
    assert report.coded_bytes == -(-example["total_bits"] // 8)


def test_a_stored_block_does_not_hide_the_methods_ratio():
    report = compress(bytes(range(256)) * 40, "rle:count")[1]
    assert (report.stored_blocks, report.method_ratio, report.entropy) == (1, 0.5, 8)
    assert 0.99 < report.ratio < 1


def test_every_flipped_bit_and_every_cut_is_found():
    good = compress(SAMPLE, "lzw")[0]
    flipped = [(int.from_bytes(good) ^ 1 << i).to_bytes(len(good)) for i in range(8 * len(good))]
    for bad in (*flipped, *(good[:n] for n in range(len(good))), good + b"\0", good + good):
        with pytest.raises(DataError):
            decompress(bad)


@pytest.mark.parametrize("order", ["02134", "0134", "0124", "0123", "011234", "012343"])
def test_blocks_are_tied_to_their_positions(order):
    blocks = [bytes([i]) * BLOCK for i in range(3)]
    parts = records("lzw", [(BLOCK, block) for block in blocks], b"".join(blocks))
    assert decompress(b"".join(parts)) == b"".join(blocks)
    with pytest.raises(DataError):
        decompress(b"".join(parts[int(i)] for i in order))


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        (records("lzw", [], version=2), "version 2.*Upgrade"),
        (records("zip", []), "cannot read the container's method"),
        (records("lzw", [(BLOCK + 1, b"a")]), "impossible size"),
        (records("lzw", [(1, b"a"), (1, b"a")], b"aa"), "block 2 has an impossible"),
        (records("rle:count", [(9, b"\xffa")]), "more than the 9"),
        (records("rle:count", [(9, b"\x03a")]), "holds 3 bytes, not 9"),
        (records("rle:count", [(9, b"\x09a")], b"b" * 9), "checksum of the original"),
    ],
)
def test_good_checksums_around_bad_content(parts, cause):
    with pytest.raises(DataError, match=cause):
        decompress(b"".join(parts))


@few
@given(st.sampled_from(SPECS), st.integers(0, 70), st.binary(max_size=8), st.integers(0, 70))
def test_a_changed_payload_is_an_error_or_the_original(method, start, patch, removed):
    payload = container.parse(method).encode(SAMPLE)
    payload = payload[:start] + patch + payload[start + removed :]
    try:
        result = decompress(b"".join(records(method, [(len(SAMPLE), payload)], SAMPLE)))
    except DataError:
        return
    assert result == SAMPLE


def test_the_limit_stops_before_the_block_is_written():
    packed = compress(SAMPLE, "lz77")[0]
    assert decompress(packed, limit=len(SAMPLE)) == SAMPLE
    with pytest.raises(LimitError, match="`max_size=`"):
        container.decompress(io.BytesIO(packed), sink := io.BytesIO(), len(SAMPLE) - 1)
    assert not sink.getvalue()


@pytest.mark.parametrize(
    ("spec", "hint"),
    [
        ("hufman", "Did you mean huffman"),
        ("lz77:windw=3", "Did you mean window"),
        ("lz77:window=0", "from 1 to 65536"),
        ("rle:form=bilvel", "Did you mean bilevel"),
        ("lzw:12", "takes none"),
    ],
)
def test_bad_specs(spec, hint):
    with pytest.raises(InputError, match=hint):
        container.parse(spec)
