"""What a `DatagramDecoder` must make of each order of events, on the host and in MicroPython.

A case lists the datagrams that are heard, the payloads that each must bring, and the counts.
"""

LETTERS = [bytes([letter]) * (1 + letter % 3) for letter in b"abcdefghijkl"]
a, b, c, d, e, f, g, h = LETTERS[:8]


def cases(library):
    def sent(payloads, k=4, n=6, start=100):
        sender = library.DatagramEncoder(k, n, start=start)
        return [each for payload in payloads for each in sender.encode(payload)] + sender.flush()

    def case(name, heard, brought, **counts):
        return name, heard, brought, counts

    def pick(datagrams, *places):
        return [datagrams[place] for place in places]

    one = sent(LETTERS)  # three groups: 0 to 3 are data, 4 and 5 parity, 6 to 9 data, ...
    yield case("no loss", one[:6], [[a], [b], [c], [d], [], []])
    yield case("two lost", pick(one, 0, 3, 4, 5), [[a], [d], [], [b, c]], rebuilt=2)
    yield case("three lost", pick(one, 0, 4, 5, 6), [[a], [], [], [e]], lost=3)
    yield case(
        "a group lost", pick(one, 0, 1, 2, 3, 12), [[a], [b], [c], [d], LETTERS[8:9]], lost=4
    )
    yield case("parity first", pick(one, 5, 4, 2, 0), [[], [], [c], [a, b, d]], rebuilt=2)
    yield case(
        "two groups at once",
        pick(one, 6, 7, 0, 8, 1, 2, 11, 4),
        [[e], [f], [a], [g], [b], [c], [h], [d]],
        rebuilt=2,
    )
    yield case("duplicates", pick(one, 0, 0, 4, 4, 1), [[a], [], [], [], [b]], lost=2, duplicates=2)
    yield case(
        "late after rebuilding",
        pick(one, 0, 1, 2, 4, 3),
        [[a], [b], [c], [d], []],
        rebuilt=1,
        duplicates=1,
    )
    yield case("a late start", one[8:12], [[g], [h], [], [e, f]], rebuilt=2)
    yield case("flushed", sent([a, b])[2:], [[], [a, b]], rebuilt=2)
    yield case("no parity", pick(sent([a, b, c], 2, 2), 0, 2), [[a], [c]], lost=1)
    yield case("repetition", sent([a], 1, 4)[2:], [[a], []], rebuilt=1)
    for name, payloads in (
        ("identical", [a, a, a, a]),
        ("empty", [b"", b"", a, b""]),
        ("ending in zeros", [b"a\0\0", bytes(28), b"\0", b""]),
    ):
        yield case(
            name, sent(payloads)[2:], [payloads[2:3], payloads[3:], [], payloads[:2]], rebuilt=2
        )
    yield case(
        "the numbers wrap",
        pick(sent(LETTERS, start=4094), 0, 1, 2, 5, 7),
        [[a], [b], [c], [d], [f]],
        rebuilt=1,
        lost=1,
    )

    old, far, same = one[:3], sent([e, f, g, h], start=2000), sent([e, f, g, h])
    new = [[a], [b], [c], [f], [g], [h], [e]]
    yield case("a restart", old + far[1:5], new, rebuilt=1)
    yield case("a restart at the same number", old + same[1:5], new, rebuilt=1)
    yield case("parity of another run", old + same[4:], [[a], [b], [c], [], []], lost=1, foreign=2)

    junk = [bytes([1 + i, 0, 0xFF, i]) for i in range(100, 150)] + [b"", b"abc", bytes(32)]
    yield case(
        "a foreign flood",
        old + junk + one[4:5],
        [[a], [b], [c]] + [[]] * len(junk) + [[d]],
        rebuilt=1,
        foreign=len(junk),
    )
    yield case("damaged", [one[0][:3] + b"?" + one[0][4:]], [[]], foreign=1)

    many = sent([a] * 20, 1, 1)
    yield case("a duplicate of long ago", many + many[:1], [[a]] * 20 + [[]], duplicates=1)


def check(library):
    """Gives the number of cases."""
    table = list(cases(library))
    for name, heard, brought, counts in table:
        receiver = library.DatagramDecoder()
        got = [receiver.feed(datagram) for datagram in heard]
        assert got == brought, (name, got)
        receiver.finish()
        counts["delivered"] = sum(map(len, brought))
        for count in "delivered", "rebuilt", "lost", "duplicates", "foreign":
            assert getattr(receiver, count) == counts.get(count, 0), (name, count)
    return len(table)
