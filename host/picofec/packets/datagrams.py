"""Payloads over a transport that loses whole datagrams. docs/guides/erasure.md has the guide."""

import secrets

from picofec.codes.erasure import interpolate
from picofec.errors import InputError, whole_argument
from picofec.packets._shared import datagrams
from picofec.packets.framer import Bytes, as_bytes


class DatagramEncoder(datagrams.Encoder):
    """Puts each payload into a datagram at once, and adds n - k of parity to every k.

    Args:
        k: The payloads in a group: at most 64.
        n: The datagrams in a group, of which any k restore it: at most k + 63.
        max_datagram: The bytes that the transport takes. A payload has up to 4 fewer.
        start: The number of the first payload. It must be random, as it is by default.

    >>> sender = DatagramEncoder(8, 12, max_datagram=32)
    >>> len(sender.encode(b"hello")), len(sender.flush()), sender.max_payload
    (1, 4, 28)
    """

    def __init__(self, k: int, n: int, max_datagram: int = 32, start: int | None = None) -> None:
        start = secrets.randbits(16) if start is None else whole_argument("start", start)
        k, n = whole_argument("k", k), whole_argument("n", n)
        super().__init__(interpolate, k, n, whole_argument("max_datagram", max_datagram), start)

    def encode(self, payload: Bytes) -> list[bytes]:
        """The datagrams to send now: that of the `payload`, and the parity if it fills a group."""
        return super().encode(as_bytes(payload, "a payload"))

    def _error(self, text: str) -> Exception:
        return InputError(text)


class DatagramDecoder(datagrams.Decoder):
    """Gives each payload of a `DatagramEncoder` once, as soon as it arrives or can be rebuilt.

    It counts the payloads that were `delivered`, `rebuilt` among those, and `lost` for good. It
    also counts the datagrams that were `duplicates`, or `foreign`.

    Args:
        groups: How many it keeps, for datagrams that come out of order.
        history: Of how many of the last payloads it knows a duplicate: at most 1,024.

    >>> sender, receiver = DatagramEncoder(2, 3), DatagramDecoder()
    >>> lost, second, parity = sender.encode(b"one") + sender.encode(b"two")
    >>> receiver.feed(second), receiver.feed(parity), receiver.rebuilt
    ([b'two'], [b'one'], 1)
    """

    def __init__(self, groups: int = 8, history: int = 1024) -> None:
        groups, history = whole_argument("groups", groups), whole_argument("history", history)
        super().__init__(interpolate, groups, history)

    def feed(self, datagram: Bytes) -> list[bytes]:
        """The payloads that a `datagram` brings: its own, and any that it lets be rebuilt."""
        return super().feed(as_bytes(datagram, "a datagram"))

    def _error(self, text: str) -> Exception:
        return InputError(text)
