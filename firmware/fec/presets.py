"""The codes of standards and devices, by name. Only the family that is asked for is imported."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fec.code import Code

_RS = "rs.ReedSolomon"
_CONV = "conv.Convolutional"
_LINEAR = "linear.Linear"
_TELETEXT = (
    "00010101/00000010/01001001/01011110/01100100/01110011/00111000/00101111/"
    "11010000/11000111/10001100/10011011/10100001/10110110/11111101/11101010"
)
_CCSDS = {"fcr": 112, "prim": 0x187, "generator": 173}
_WIFI = 0o133, 0o171

# Each stage is a class in a module of `fec`, and its arguments.
_PRESETS: "dict[str, list[tuple[str, dict[str, Any]]]]" = {
    "ccsds-rs": [(_RS, dict(_CCSDS, dual=True))],
    "ccsds-rs:conventional": [(_RS, _CCSDS)],
    "ccsds-conv": [(_CONV, {"generators": (0o171, -0o133)})],
    "dvb-rs": [(_RS, {"n": 204, "k": 188})],
    "wifi:1/2": [(_CONV, {"generators": _WIFI})],
    "wifi:2/3": [(_CONV, {"generators": _WIFI, "puncture": "1110"})],
    "wifi:3/4": [(_CONV, {"generators": _WIFI, "puncture": "111001"})],
    "lora:4/5": [(_LINEAR, {"G": "11000/10100/10010/10001"})],
    "lora:4/6": [(_LINEAR, {"G": "101000/110100/110010/010001"})],
    "lora:4/7": [(_LINEAR, {"G": "1101000/0110100/1110010/1010001"})],
    "lora:4/8": [(_LINEAR, {"G": "11101000/10110100/01110010/11010001"})],
    "pocsag": [("bch.Bch", {"n": 31, "k": 21, "extend": True})],
    "nand:4": [("bch.Bch", {"n": 4148, "k": 4096, "nand": True})],
    "nand:8": [("bch.Bch", {"n": 4200, "k": 4096, "nand": True})],
    "m17-golay": [("cyclic.Golay", {"g": 0xC75})],
    "il2p-rs": [(_RS, {"k": 239})],
    "qr-format": [("bch.Bch", {"k": 5}), ("scramble.Scramble", {"mask": "101010000010010"})],
    "qr-version": [("cyclic.Cyclic", {"n": 23, "g": 0x1F25, "shorten": 5})],
    "teletext": [("codebook.Codebook", {"words": _TELETEXT})],
    "manchester": [("codebook.Codebook", {"words": "01/10"})],
    "manchester:ieee": [("codebook.Codebook", {"words": "10/01"})],
}
NAMES = sorted(_PRESETS)


def preset(name: str, engine: str = "cpu") -> "Code":
    """The code of one of `NAMES`, in any letter case."""
    stages = _PRESETS.get(str(name).lower())
    if stages is None:
        raise ValueError("there is no preset %r. Choose from %s" % (name, ", ".join(NAMES)))
    codes: list[Code] = []
    for path, arguments in stages:
        module, family = ("fec." + path).rsplit(".", 1)
        __import__(module)
        codes.append(getattr(sys.modules[module], family)(engine=engine, **arguments))
    if len(codes) == 1:
        return codes[0]
    from fec.chain import Chain

    return Chain(*codes)
