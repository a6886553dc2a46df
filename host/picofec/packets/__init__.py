"""Packets over a stream of bytes that flips, loses and inserts.

docs/formats/packets.md has the format.
"""

from picofec.packets.framer import Framer, Packet
from picofec.packets.port import Port

__all__ = ["Framer", "Packet", "Port"]
