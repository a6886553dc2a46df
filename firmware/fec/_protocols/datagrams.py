"""Datagrams in groups, with parity that restores the lost ones. See docs/formats/datagrams.md."""

from binascii import crc32
from builtins import bytes, isinstance, len, max, range, zip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    # From some blocks of an erasure code by their indices, the wanted ones. Blocks that are shorter
    # than the longest count as ending in zeros.
    Interpolate = Callable[[dict[int, bytes], Iterable[int]], list[bytes]]

const = int  # MicroPython's compiler inlines what is assigned through this name

OVERHEAD = const(4)  # bytes: the header, and the check byte that ends a block
MAX_K = const(64)
MAX_PARITY = const(63)
MAX_HISTORY = const(1024)  # payloads, which is well within a round of their numbers
_HEADER = const(3)
_NUMBER = const(0xFFF)  # the bits of a payload's number
_FIELD = const(0x3F)
_BUCKET = const(0xF)
_DIGEST = const(0xFFFF)  # the bits of a CRC that count
_CHECKS = const(255)  # the values of a check byte
_LONGEST_GAP = const(256)  # payloads. A longer jump in their numbers is taken for a restart


def _header(first: int, place: int, parity: int) -> bytes:
    return (first << 12 | place << 6 | parity).to_bytes(_HEADER, "big")


class Encoder:
    def __init__(
        self, interpolate: "Interpolate", k: int, n: int, longest: int, start: int
    ) -> None:
        """`longest` is of a datagram. `start` is random, and numbers the first payload."""
        if not (1 <= k <= MAX_K and 0 <= n - k <= MAX_PARITY):
            raise self._error(
                "for datagrams, k is from 1 to %d, and n from k to k + %d. These are %d and %d"
                % (MAX_K, MAX_PARITY, k, n)
            )
        if longest <= OVERHEAD:
            raise self._error("a datagram needs more than %d bytes, not %d" % (OVERHEAD, longest))
        self.k, self.n, self.max_payload = k, n, longest - OVERHEAD
        self._interpolate, self._first = interpolate, start & _NUMBER
        self._blocks: dict[int, bytes] = {}

    def encode(self, payload: bytes) -> list[bytes]:
        """The datagrams to send now: the payload's own, and the parity if it fills a group."""
        if len(payload) > self.max_payload:
            raise self._error(
                "a payload of %d bytes is too long: up to %d fit a datagram"
                % (len(payload), self.max_payload)
            )
        place = len(self._blocks)
        datagram = _header(self._first, place, 0) + payload
        # The check byte is never 0, so it also shows where a block ends among zeros that pad it.
        datagram += bytes((1 + (crc32(datagram) & _DIGEST) % _CHECKS,))
        self._blocks[place] = datagram[_HEADER:]
        return [datagram] + self.flush() if place + 1 == self.k else [datagram]

    def flush(self) -> list[bytes]:
        """End the group early, and return its parity. Call it when no payload follows soon."""
        first, count = self._first, len(self._blocks)
        if not count:
            return []
        parity = self._interpolate(self._blocks, range(count, count + self.n - self.k))
        self._first, self._blocks = (first + count) & _NUMBER, {}
        return [_header(first, count - 1, i + 1) + block for i, block in enumerate(parity)]

    def _error(self, text: str) -> Exception:
        return ValueError(text)


class _Group:
    def __init__(self, first: int) -> None:
        self.first = first
        self.data: dict[int, bytes] = {}  # blocks by their indices
        self.parity: dict[int, bytes] = {}
        self.size = 0  # its payloads, as far as they are known. Parity tells them all
        self.is_ours = False  # a lone parity datagram may be anyone's


class _Ledger:
    """Which payloads were delivered, and how many were due.

    It is apart from the decoder, since properties make MicroPython slow to set any attribute.
    """

    def __init__(self, history: int) -> None:
        # The keys by their low bits, each list with its oldest first. A set would fill with gaps.
        self.keys: list[list[int]] = [[] for _ in range(_BUCKET + 1)]
        self._buckets = bytearray(history)  # a ring: where each of the last keys went
        self.end: int | None = None  # the number after the last payload that is known of
        self.due = self.delivered = 0

    def deliver(self, key: int) -> None:
        at = self.delivered % len(self._buckets)
        if at != self.delivered:
            self.keys[self._buckets[at]].pop(0)
        self._buckets[at] = key & _BUCKET
        self.keys[key & _BUCKET].append(key)
        self.delivered += 1
        if self.due < self.delivered:  # it is from before the first that was heard
            self.due = self.delivered

    def confirm(self, group: _Group) -> None:
        """The group is the sender's, so all payloads up to its last are due."""
        end, before = (group.first + group.size) & _NUMBER, self.end
        group.is_ours = True
        if before is not None and (end - before) & _NUMBER <= _LONGEST_GAP:
            self.due += (end - before) & _NUMBER
        elif before is None or (before - end) & _NUMBER > _LONGEST_GAP:
            self.due += group.size - len(group.data)
        else:  # it is late
            return
        self.end = end


class Decoder:
    def __init__(self, interpolate: "Interpolate", groups: int, history: int) -> None:
        """It holds so many groups, and knows a duplicate of any of the last `history` payloads."""
        if groups < 1 or not 1 <= history <= MAX_HISTORY:
            raise self._error("it needs a group or more, and a history from 1 to %d" % MAX_HISTORY)
        self._interpolate, self._most = interpolate, groups
        self._groups: list[_Group] = []  # the newest first
        self._ledger = _Ledger(history)
        self.rebuilt = self.duplicates = self._foreign = 0

    @property
    def delivered(self) -> int:
        """The payloads that `feed` has given."""
        return self._ledger.delivered

    @property
    def lost(self) -> int:
        """The payloads that are missing, and no longer waited for."""
        awaited = sum(group.size - len(group.data) for group in self._groups if group.is_ours)
        return max(0, self._ledger.due - self.delivered - awaited)

    @property
    def foreign(self) -> int:
        """The datagrams that fit no group, or fail their check."""
        return self._foreign + sum(1 for group in self._groups if not group.is_ours)

    def feed(self, datagram: "bytes | bytearray | memoryview") -> list[bytes]:
        """The payloads that this datagram brings: its own, and any that it lets be rebuilt."""
        if not isinstance(datagram, bytes):
            datagram = bytes(memoryview(datagram))
        if len(datagram) < OVERHEAD:
            return self._refuse()
        header = datagram[0] << 16 | datagram[1] << 8 | datagram[2]
        first, place, parity = header >> 12, header >> 6 & _FIELD, header & _FIELD
        if parity:
            return self._take_parity(first, place + 1, place + parity, datagram[_HEADER:])
        return self._take_data(first, place, datagram)

    def finish(self) -> None:
        """Stop waiting for what is missing, so that `lost` counts it all."""
        self._foreign, self._groups = self.foreign, []

    def _take_data(self, first: int, place: int, datagram: bytes) -> list[bytes]:
        key, block = _key(datagram), datagram[_HEADER:]
        if key is None:
            return self._refuse()
        group = self._find(first)
        if key in self._ledger.keys[key & _BUCKET] or (group and group.data.get(place) == block):
            self.duplicates += 1
            return []
        if group and (place in group.data or (group.parity and place >= group.size)):
            self._drop(group)  # that one is of another run of the sender
            group = None
        group = group or self._add(first)
        if place >= group.size:
            group.size = place + 1
        self._ledger.confirm(group)
        group.data[place] = block
        self._ledger.deliver(key)
        return [block[:-1]] + self._rebuild(group) if group.parity else [block[:-1]]

    def _take_parity(self, first: int, size: int, index: int, block: bytes) -> list[bytes]:
        group = self._find(first) or self._add(first)
        if size < group.size or (group.parity and size != group.size):
            return self._refuse()
        if index in group.parity:
            if group.parity[index] != block:
                return self._refuse()
            self.duplicates += 1
            return []
        if group.parity and len(group.data) == size:
            return []
        group.size, group.parity[index] = size, block
        if group.data or len(group.parity) > 1 or first == self._ledger.end:
            self._ledger.confirm(group)
        return self._rebuild(group)

    def _rebuild(self, group: _Group) -> list[bytes]:
        """All that is missing, once it has as many blocks as payloads, if each passes its check."""
        if len(group.data) + len(group.parity) != group.size:
            return []
        places = [place for place in range(group.size) if place not in group.data]
        known = group.parity.copy()
        known.update(group.data)
        checked = []
        for place, padded in zip(places, self._interpolate(known, places)):
            block = padded.rstrip(b"\0")
            key = _key(_header(group.first, place, 0) + block) if block else None
            if key is None:  # the parity is not of this data
                self._foreign += len(group.parity)
                group.parity = {}
                if not group.data:
                    self._groups.remove(group)
                return []
            checked.append((place, block, key))
        if not group.is_ours:
            self._ledger.confirm(group)
        payloads = []
        for place, block, key in checked:
            group.data[place] = block
            if key not in self._ledger.keys[key & _BUCKET]:
                self._ledger.deliver(key)
                payloads.append(block[:-1])
        self.rebuilt += len(payloads)
        return payloads

    def _find(self, first: int) -> _Group | None:
        for group in self._groups:
            if group.first == first:
                return group
        return None

    def _add(self, first: int) -> _Group:
        """Foreign datagrams push each other out, and not the sender's groups."""
        groups = self._groups
        if len(groups) == self._most:
            self._drop((groups + [group for group in groups if not group.is_ours])[-1])
        groups.insert(0, _Group(first))
        return groups[0]

    def _drop(self, group: _Group) -> None:
        self._groups.remove(group)
        if not group.is_ours:
            self._foreign += 1

    def _refuse(self) -> list[bytes]:
        self._foreign += 1
        return []

    def _error(self, text: str) -> Exception:
        return ValueError(text)


def _key(datagram: bytes) -> int | None:
    """30 bits by which a data datagram is known again. None if it fails its check."""
    digest = crc32(datagram[:-1]) & _DIGEST
    if datagram[-1] != 1 + digest % _CHECKS:
        return None
    return datagram[0] << 22 | datagram[1] << 14 | datagram[2] << 6 | digest >> 4
