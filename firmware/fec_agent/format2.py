"""The requests that try the codec of packet format 2. Neither depends on an earlier request."""

import struct

from fec_agent import families

_CHUNK = 61  # bytes that are fed at a time: a prime, so the cuts fall anywhere in a packet
_CONTENT = "<BHH"  # check bytes, tag, length
_FOUND = "<HHBBBHH"  # start, end, check bytes, wrong header bits, bytes corrected, tag, length


def pack(request: memoryview) -> bytes:
    """The packets for some contents, back to back."""
    codec, packets, at = families.load("fec._parts.format2").Codec(), b"", 0
    while at < len(request):
        checks, tag, length = struct.unpack_from(_CONTENT, request, at)
        at += struct.calcsize(_CONTENT) + length
        packets += codec.encode(bytes(request[at - length : at]), checks, tag)
    return packets


def unpack(stream: memoryview) -> bytes:
    """What a deframer finds in a whole stream. A damaged packet has no content."""
    codec = families.load("fec._parts.format2").Codec()
    deframer = families.load("fec._protocols.connection.deframer").Deframer(codec)
    found, report = [], b""
    for at in range(0, len(stream), _CHUNK):
        found += deframer.feed(bytes(stream[at : at + _CHUNK]))
    for each in found + deframer.finish():
        header = each.start, each.end, each.checks, each.header_errors
        content = each.content or b""
        report += struct.pack(_FOUND, *header + (each.corrected, each.tag, len(content))) + content
    return report
