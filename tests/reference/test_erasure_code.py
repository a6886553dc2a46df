"""`ErasureCode`, with zfec as the judge."""

import random
from itertools import combinations

import pytest
import zfec

from picofec import DataError, ErasureCode, InputError

SHAPES = (1, 1), (1, 256), (2, 3), (8, 12), (100, 200), (255, 256), (256, 256)


@pytest.mark.parametrize(("k", "n"), SHAPES)
@pytest.mark.parametrize("size", [1, 37])
def test_its_blocks_are_zfecs_and_k_or_more_restore_the_data(k, n, size):
    rng, code = random.Random(k + n), ErasureCode(k, n)
    data = [rng.randbytes(size) for _ in range(k)]
    blocks = zfec.Encoder(k, n).encode(data)
    assert code.encode(data) == blocks
    for count in k, rng.randint(k, n):
        assert code.decode({at: blocks[at] for at in rng.sample(range(n), count)}) == data


def test_every_choice_of_k_blocks_will_do():
    data = [random.Random(seed).randbytes(4) for seed in range(5)]
    blocks = zfec.Encoder(5, 10).encode(data)
    for kept in combinations(range(10), 5):
        assert ErasureCode(5, 10).decode({at: blocks[at] for at in kept}) == data


def test_blocks_may_be_empty_or_any_buffer():
    code = ErasureCode(2, 3)
    assert code.encode([b"", b""]) == [b""] * 3
    assert code.encode([bytearray(b"a"), memoryview(b"a")]) == [b"a"] * 3


@pytest.mark.parametrize(
    ("call", "kind", "text"),
    [
        (lambda code: ErasureCode(0, 3), InputError, "1 <= k <= n <= 256"),
        (lambda code: ErasureCode(4, 3), InputError, "these are 4 and 3"),
        (lambda code: ErasureCode(2, 257), InputError, "<= 256"),
        (lambda code: code.encode([b"a"]), InputError, "takes 2 blocks, not 1"),
        (lambda code: code.encode([b"a", b"bc"]), InputError, "Pad them"),
        (lambda code: code.encode([3, 3]), TypeError, "bytes"),
        (lambda code: code.decode({2: b"a"}), DataError, "any 2, and has 1"),
        (lambda code: code.decode({0: b"a", 3: b"b"}), InputError, "0 to 2, and no 3"),
        (lambda code: code.decode({0: b"a", -1: b"b"}), InputError, "no -1"),
        (lambda code: code.decode([b"a", b"b"]), TypeError, "by their indices"),
    ],
)
def test_bad_input_is_refused(call, kind, text):
    with pytest.raises(kind, match=text):
        call(ErasureCode(2, 3))
