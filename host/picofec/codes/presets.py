"""Names for the codes of standards and devices. Each names the code, not the whole protocol."""

from typing import NamedTuple

from picofec.errors import InputError, quote


class Preset(NamedTuple):
    spec: str
    source: str


_CCSDS_RS = "rs:255,223,fcr=112,prim=0x187,generator=173"
_CCSDS = "CCSDS 131.0-B"
_LORA = "LoRa's Hamming codes, as LoRa-SDR and lora-phy have them"
_WIFI = "IEEE 802.11's OFDM"
_NAND = "Linux's software BCH for NAND flash"
_QR = "ISO/IEC 18004"
_TELETEXT = (
    "00010101/00000010/01001001/01011110/01100100/01110011/00111000/00101111/"
    "11010000/11000111/10001100/10011011/10100001/10110110/11111101/11101010"
)

PRESETS = {
    "ccsds-rs": Preset(f"{_CCSDS_RS},dual", f"{_CCSDS}, in the dual basis"),
    "ccsds-rs:conventional": Preset(_CCSDS_RS, f"{_CCSDS}, as libfec's encode_rs_8"),
    "ccsds-conv": Preset("conv:171,-133", _CCSDS),
    "dvb-rs": Preset("rs:204,188", "ETSI EN 300 744"),
    "wifi:1/2": Preset("conv:133,171", _WIFI),
    "wifi:2/3": Preset("conv:133,171,puncture=1110", _WIFI),
    "wifi:3/4": Preset("conv:133,171,puncture=111001", _WIFI),
    "lora:4/5": Preset("linear:G=11000/10100/10010/10001", _LORA),
    "lora:4/6": Preset("linear:G=101000/110100/110010/010001", _LORA),
    "lora:4/7": Preset("linear:G=1101000/0110100/1110010/1010001", _LORA),
    "lora:4/8": Preset("linear:G=11101000/10110100/01110010/11010001", _LORA),
    "pocsag": Preset("bch:31,21,extend", "ITU-R M.584"),
    "nand:4": Preset("bch:4148,4096,nand", f"{_NAND}, for 4 errors in 512 bytes"),
    "nand:8": Preset("bch:4200,4096,nand", f"{_NAND}, for 8 errors in 512 bytes"),
    "m17-golay": Preset("golay:24,g=110001110101", "the M17 specification"),
    "il2p-rs": Preset("rs:255,239", "IL2P, with 16 check bytes"),
    "qr-format": Preset("bch:15,5+scramble:mask=101010000010010", _QR),
    "qr-version": Preset("cyclic:23,g=1111100100101,shorten=5", _QR),
    "teletext": Preset(f"codebook:{_TELETEXT}", "ETSI EN 300 706, Hamming 8/4"),
    "manchester": Preset("codebook:01/10", "G. E. Thomas's convention: 0 is 01"),
    "manchester:ieee": Preset("codebook:10/01", "IEEE 802.3: 0 is 10"),
}
STEMS = tuple(dict.fromkeys(name.partition(":")[0] for name in PRESETS))


def expanded(stage: str) -> str:
    """The spec that a preset stands for. Any other text is returned as it is.

    >>> expanded("POCSAG"), expanded("rs:7,3")
    ('bch:31,21,extend', 'rs:7,3')
    """
    name = "".join(stage.lower().split())
    if name in PRESETS:
        return PRESETS[name].spec
    stem = name.replace(",", ":").partition(":")[0]
    if stem not in STEMS:
        return stage
    near = [each for each in PRESETS if each.partition(":")[0] == stem]
    meant = next((each for each in reversed(near) if name.startswith(each)), near[0])
    raise InputError(
        f"there is no preset {quote(stage.strip())}. Use {' or '.join(near)}. To vary one, "
        f"start from its spec: {meant} is {PRESETS[meant].spec}"
    )
