"""The request that tries the erasure code and its datagrams. It depends on no earlier one."""

import struct

from fec_agent import families

_HEADER = "<BHHH"  # the operation, k, n, and the number of the first payload
_ENCODE, _DECODE, _SEND = range(3)


def answer(request: memoryview) -> bytes:
    """Both the request and the reply list their items, each after a byte with its length."""
    erasure = families.load("fec.erasure")
    operation, k, n, start = struct.unpack_from(_HEADER, request)
    items, at = [], struct.calcsize(_HEADER)
    while at < len(request):
        items.append(request[at + 1 : at + 1 + request[at]])
        at += 1 + request[at]
    if operation == _ENCODE:
        out = erasure.ErasureCode(k, n).encode(items)
    elif operation == _DECODE:
        out = erasure.ErasureCode(k, n).decode({item[0]: item[1:] for item in items})
    elif operation == _SEND:
        sender = erasure.DatagramEncoder(k, n, start=start)
        out = [datagram for item in items for datagram in sender.encode(item)] + sender.flush()
    else:
        end = erasure.DatagramDecoder()
        out = [payload for item in items for payload in end.feed(item)]
        end.finish()
        out.append(struct.pack("<4H", end.rebuilt, end.lost, end.duplicates, end.foreign))
    return b"".join([bytes((len(item),)) + item for item in out])
