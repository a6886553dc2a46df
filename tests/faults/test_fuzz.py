"""Hypothesis against both frame decoders and both spec parsers."""

import ast
import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from picofec import channels, codes
from picofec.boards import framing
from picofec.boards.framing import REPLY_START, REQUEST_START, Frame
from picofec.errors import InputError
from scripts import run_virtual

AWKWARD = st.lists(st.sampled_from(b"\xf5\xf6\xf7@@@ABG\x7f\x03\r\x00"), max_size=12).map(bytes)
JUNK = st.binary(max_size=40) | AWKWARD
FRAMES = st.builds(Frame, st.integers(0, 255), st.integers(0, 0xFFFF), JUNK)
STEPS = st.integers(1, 256)
# The alphabet of a plain st.text(), which would spend seconds on finding out what UTF-8 encodes.
LETTERS = st.characters(exclude_categories=["Cs"])


@st.composite
def streams(draw, start):
    """Intact frames among junk and damaged ones: the bytes, and the frames that must be found."""
    wire, intact = b"", []
    for frame in draw(st.lists(FRAMES, max_size=5)):
        data = framing.encode(frame, start)
        at = draw(st.integers(0, len(data) - 1))
        match draw(st.sampled_from(["intact", "intact", "cut", "flipped"])):
            case "intact":
                intact.append(frame)
                wire += draw(JUNK) + data
            case "cut":  # the start byte keeps what follows from completing it by chance
                wire += data[:at] + start
            case "flipped":
                wire += (
                    data[:at] + bytes([data[at] ^ 1 << draw(st.integers(0, 5))]) + data[at + 1 :]
                )
                wire += start
    return wire + draw(JUNK), intact


@settings(max_examples=150)
@given(streams(REPLY_START), STEPS)
def test_the_hosts_decoder_finds_the_intact_frames_and_no_others(stream, step):
    (wire, intact), decoder, found = stream, framing.Decoder(), []
    for at in range(0, len(wire), step):
        found += decoder.feed(wire[at : at + step])
        assert 0 < decoder.wanted() <= framing.MAX_WIRE + 4
    assert found == intact


@pytest.mark.parametrize("interpreter", ["wheel", "cpython"])
def test_the_boards_decoder_finds_the_intact_frames_and_no_others(interpreter):
    # One that overfills the board's buffer, and then Hypothesis's.
    small = Frame(1, 2, b"")
    examples = [(framing.encode(Frame(1, 2, bytes(17_000))) + framing.encode(small), 256, [small])]

    @settings(max_examples=100)
    @given(streams(REQUEST_START), STEPS)
    def collect(stream, step):
        examples.append((stream[0], step, stream[1]))

    collect()
    printed = run_virtual(
        f"""
        from fec_agent.framing import CHUNK, Decoder
        for wire, step in {[example[:2] for example in examples]}:
            decoder, found = Decoder(), []
            for at in range(0, len(wire), step):
                piece = memoryview(wire)[at : at + step]
                for body in decoder.feed(piece, len(piece)):
                    found.append((body[0], body[1] | body[2] << 8, bytes(body[3:])))
                assert 0 < decoder.wanted() <= CHUNK
            print(found)
        """,
        interpreter,
    )
    for line, (wire, step, intact) in zip(printed.splitlines(), examples, strict=True):
        assert ast.literal_eval(line) == intact, (wire, step)


def specs(families):
    """The families' own examples, with words and marks replaced, added and taken away."""
    examples = [re.findall(r"[\w.]+|.", family.example) for family in families.values()]
    tokens = st.one_of(
        st.sampled_from(sorted({token for example in examples for token in example})),
        st.sampled_from([*":,=+/^@x- ", "", "0x", "nan", "1e999", "\u0663", "\xb2", "9" * 5000]),
        st.integers(-2, 300).map(str),
        st.integers(0, 2**70).map(hex),
        st.text("01", max_size=40),
        st.text(LETTERS, max_size=4),
    )

    @st.composite
    def mutated(draw):
        parts = list(draw(st.sampled_from(examples)))
        for _ in range(draw(st.integers(0, 3))):
            at = len(parts) - draw(st.integers(0, len(parts)))
            parts[at : at + draw(st.integers(0, 1))] = [draw(tokens)]
        return "".join(parts)

    return st.one_of(mutated(), st.lists(mutated(), max_size=3).map("+".join), st.text(LETTERS))


@pytest.mark.parametrize(
    ("parse", "families"),
    [(codes.code, codes.FAMILIES), (channels.channel, channels.FAMILIES)],
    ids=["code", "channel"],
)
@pytest.mark.filterwarnings("ignore::picofec.errors.InputWarning")
def test_a_spec_is_refused_or_has_a_canonical_spelling(parse, families):
    taken = set()

    @settings(max_examples=200)
    @given(specs(families))
    def check(text):
        with suppress(InputError):
            taken.add(parse(text).spec)

    check()
    assert len(taken) >= 5
    assert {parse(spec).spec for spec in taken} == taken
