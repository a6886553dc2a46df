"""The releases, and the inputs on which record.py has run each of them.

A release is given only what is new in it, since the tests hold to all that came before as well.
"""

import json
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

PROGRAMS = Path(__file__).with_name("programs")


@dataclass(frozen=True, eq=False)
class Release:
    version: str
    codes: Sequence[str]  # whose codewords are recorded
    framed: Sequence[str]  # and those with --frame-bytes
    spellings: Sequence[str]  # of further codes
    channels: Sequence[str]
    compressed: Sequence[tuple[str, str]]  # one of ORIGINALS, and a method
    pictures: Sequence[tuple[str, str, str]]  # the file, its method, and the mode of the picture
    sweeps: Mapping[str, str]
    commands: Sequence[str]  # whose JSON keys are recorded
    # By module, what is offered beside `picofec.__all__`. None stands for every public name.
    documented: Mapping[str, str] | None = None
    emulated_commands: Sequence[str] = ()
    settings: Sequence[str] = ()  # of environment variables
    packet_codes: Sequence[str] = ()
    captures: Mapping[str, bytes] = field(default_factory=dict)
    c_exports: Mapping[str, dict] = field(default_factory=dict)  # the options of `export`

    def __str__(self):
        return self.version

    @property
    def data(self):
        return Path(__file__).with_name("data") / self.version

    def stored(self, name):
        return json.loads((self.data / name).read_text(encoding="utf-8"))

    def program(self, subject, suffix=".py"):
        """A user's program for this release, which need not exist."""
        return PROGRAMS / f"{subject}-{self.version}{suffix}"

    def printed(self, subject):
        """Where the output of that program is."""
        return self.data / f"{subject}_program.txt"


def _words(text):
    return text.split()


MESSAGE = b"Hi, Pico \x00\xff\x03\n\x80 2026"
TEXT = b"the rain in spain stays mainly in the plain\n" * 12 + bytes(90) + b"\xff" * 40
ORIGINALS = {
    "text": TEXT,
    "empty": b"",
    "noise": random.Random(1).randbytes(64),  # which no method shrinks
    "blocks": b"a" * 131_072 + b"b" * 500,  # one more than a block of the container
}
_METHODS = [
    *("huffman", "shannon-fano", "rle", "rle:form=count", "rle:form=bilevel,bits=4"),
    *("lz77", "lz77:window=64,lookahead=8", "lz78", "lzw"),
]
FLASH = "flash --remove --board {pico}"
CODE, MAX_PAYLOAD = "rs:27,21", 32  # as the peers and the programs in C have them

V0_1_0 = Release(
    "0.1.0",
    codes=_words("""
        none parity:8 parity:7,odd parity2d:7x7 parity2d:4x7,rows=odd,columns=odd repeat:3
        repeat:2,block=8 hamming:7,4 hamming:21,16 hamming:15,11,layout=cyclic secded:8,4
        secded:72,64 secded:16,11,layout=cyclic hsiao:72,64 hsiao:22,16 crc:CRC-32/ISO-HDLC
        crc:modbus crc:CRC-5/USB crc:CRC-12/UMTS crc:CRC-82/DARC crc:g=110101 crc:g=0x1021
        crc:modbus,correct crc:width=16,poly=0x8005,init=0xffff,refin=true,refout=false,xorout=1
        linear:G=1101000/0110100/1110010/1010001 linear:H=1001011/0101110/0010111
        linear:G=11110/01111 codebook:00111/01100/10010/11001
        codebook:0000/0011/0101/0110/1001/1010/1100/1111 cyclic:7,g=1011 cyclic:15,g=10011,shorten=3
        cyclic:15,g=10011,detect golay:23 golay:24 bch:15,7 bch:40,28 bch:255,239 rs:255,223 rs:12,8
        rs:20,16,fcr=112,prim=0x187,generator=11 conv:171,133 conv:25,33,37 interleave:16
        interleave:4,symbol=8 crc:modbus+secded:72,64 crc:CRC-5/USB+rs:8,4+hsiao:22,16
        bch:31,21+parity:31 hamming:7,4+interleave:8 rs:28,24+interleave:4,symbol=8+rs:32,28
        rs:12,8+conv:171,133
    """),
    framed=["crc:modbus", "crc:CRC-5/USB+hamming:7,4", "rs:12,8", "conv:171,133", "golay:23"],
    spellings=[
        *("Hamming: 7, 4", "hamming:n=7,k=4", "SECDED:13,8,layout=positional", "crc:crc-32"),
        *("crc:xmodem", "crc:g=x^5+x^4+x^2+1", "crc:g=x^3+x+1+repeat:3", "crc:width=8,poly=7"),
        *(
            "cyclic:15,g=x^4+x+1,k=8",
            "golay:23,g=110001110101",
            "conv:171,133,soft",
            "parity:8,even",
        ),
        "rs:204,188,fcr=0,prim=0x11d,generator=2",
    ],
    channels=_words("""
        clean bsc:0.01 BSC:1e-3 bsc:p=0.5 flip:3,17 flip:17,3 burst:0.1,length=12
        burst:1e-4,length=254,density=1,order=lsb gilbert:0.001,recover=0.1,bad=0.5,good=0
        gilbert:0.01,recover=0.2,order=lsb erasure:0.01 awgn:4 awgn:-1.5 trace:0010 trace:0x20
    """),
    compressed=[
        *(("text", method) for method in _METHODS),
        *[("empty", "huffman"), ("noise", "lz77"), ("blocks", "lzw")],
    ],
    pictures=[
        ("fax.tif", "fax", "1"),
        ("grey.jpg", "jpeg:quality=90", "L"),
        *((f"{form}.jpg", f"jpeg:subsampling={form}", "RGB") for form in ("420", "422", "444")),
    ],
    sweeps={
        "monte-carlo": (
            "--code hamming:7,4 crc:g=1011 --at 0.01,0.1 --method monte-carlo --frames 2000"
        ),
        "stratified": "--code secded:8,4 --at 1e-6 --method stratified",
        "board": "--code rs:12,8 --channel burst:length=12 --at 0.5 --frames 20 --board virtual",
    },
    commands=[
        "encode --code hamming:7,4 --bits 1001",
        "encode --code hamming:7,4 --text Hi --out word --board none",
        "encode --code hamming:7,5 --bits 1001",
        "encode --code morse --text SOS",
        "decode --code hamming:7,4 --bits 0011101 --board none",
        "decode --code bcd --bits 00011111",
        "crc modbus {data}/picture.png --board none",
        "send {data}/picture.png --code secded:13,8 --channel flip:5 --seed 1 --retries 1"
        " --board none",
        "send {data}/picture.png --code rs:255,223 --compress jpeg --picture both.png --board none",
        "codes",
        "info hamming:7,4 --full",
        "info crc:modbus --frame-bytes 8",
        "info conv:5,7",
        "info rs:12,8+hamming:7,4",
        "info aiken",
        "sweep --code hamming:7,4 --at 0.1 --frames 50 --seed 1 --jobs 1",
        "advise --channel bsc:1e-4 --frame-bytes 8 --max-loss 1e-3 --max-undetected 1e-6",
        "advise --sent sent --received received --frame-bytes 8 --max-loss 1e-2",
        "explain hamming:7,4 --received 0011101",
        "explain crc:g=110101 --bits 1010001101",
        "explain huffman --text ABRACADABRA",
        "explain isbn10 3-499-14378-X",
        "entropy --text hallihallo --order 1 --symbols",
        "entropy {data}/picture.png",
        "entropy -p 0.5,0.25,0.25 --extension 2",
        "entropy --markov '0.9,0.1; 0.2,0.8'",
        "entropy --joint '0.4,0.1; 0.2,0.3'",
        "entropy sent --against received",
        "entropy --channel bsc:0.01",
        "entropy --words 0,01,010 -p 0.5,0.25,0.25",
        "entropy --lengths 1,2,2",
        "compress sent --method lzw --out small",
        "compress {data}/picture.png --method jpeg",
        "decompress {data}/compressed/text.lzw.pfc",
        "decompress {data}/pictures/fax.tif",
        "check-digit isbn10",
        "check-digit isbn10 3-499-14378-1",
        "check-digit isbn10 3-499-61210-0 --convert",
        "check-digit gtin 401035575286 --complete",
        "check-digit grid 3744/5987/1359/947",
        "check-digit isbn10 --file books.csv --column isbn",
        "serve --board none --listen 127.0.0.1:0",
        "boards --board {board}",
        "boards --server {server}",
        "selftest --code parity:8",
        "bench --only crc",
    ],
)

V0_2_0 = Release(
    "0.2.0",
    codes=_words("""
        ccsds-rs ccsds-rs:conventional ccsds-conv dvb-rs il2p-rs wifi:1/2 wifi:2/3 wifi:3/4 lora:4/5
        lora:4/6 lora:4/7 lora:4/8 pocsag nand:4 nand:8 m17-golay qr-format qr-version teletext
        manchester manchester:ieee checksum:sum8 checksum:sum16 checksum:lrc checksum:sum8-inverted
        checksum:xor checksum:fletcher16 checksum:ubx checksum:fletcher32 checksum:adler32
        checksum:internet checksum:sum16,order=little crc:modbus,order=big crc:stm32
        crc:CRC-32/MPEG-2,word=2 scramble:pn9 scramble:pn9,order=msb scramble:ccsds scramble:g3ruh
        scramble:mask=1010 scramble:g=x^7+x^3+1,seed=0x70 scramble:g=x^7+x^4+1,multiplicative
        hamming:21,16,odd secded:22,16,odd rs:15,11,fcr=1,prim=0x13 rs:7,3,fcr=1,prim=0xb
        bch:127,106,prim=0x83 bch:4148,4096 bch:511,493 conv:13,14,tail=none conv:561,753
        ccsds-rs+scramble:ccsds+ccsds-conv
    """),
    framed=["checksum:fletcher16+scramble:pn9", "wifi:3/4", "pocsag"],
    spellings=[
        *(f"checksum:{name}" for name in ("mod256", "modbus-ascii", "intel-hex", "xbee", "srec")),
        *(f"checksum:{name}" for name in ("nmea", "bcc", "u-blox", "rfc1071")),
        *("POCSAG", "scramble:mask=0x5412", "rs:12,8,prim=0x187,generator=a^11"),
        *("hamming(7,4)", "(7,4) Hamming code", "RS(255,223)", "Reed-Solomon(255,223)"),
        *("poly2trellis(7,[171 133])", "Golay[24,12,8]", "BCH(15,7,2)", "CRC-16/MODBUS"),
        *("crc:x³+x+1", "crc:g=1+D+D^3", "crc:g=(x+1)(x^2+x+1)", "crc:g=[3 1 0]"),
        *("crc:width=16,poly=1021h", "crc:width=16,poly=$1021", "crc:width=16,poly=16'h1021"),
        *("linear:G=[1 0 1; 0 1 1]", "linear:G=[[1,0,1],[0,1,1]]"),
        "crc:x^16+x^12+x^5+1,init=0xffff",
        "width=8 poly=0x07 init=0x00 refin=false refout=false xorout=0x00 check=0xf4",
        "crc:--width 16 --poly 0x8005 --reflect-in True --xor-in 0xffff --reflect-out True",
        "crc:mkCrcFun(0x104c11db7, initCrc=0, xorOut=0xffffffff)",
    ],
    channels=[
        *("slip:1e-4", "slip:1e-4,insert=1e-5", "bsc:1e-3+slip:1e-4", "BSC(0.01)", "BEC(0.1)"),
        *("awgn:4 dB", "flip:[3, 17]", "bsc:1%", "bsc:1/100", "bsc:10^-2", "bsc:2.5*10⁻³"),
    ],
    compressed=[("text", "huffman"), ("text", "lzw")],
    pictures=[("fax.tif", "fax", "1"), ("420.jpg", "jpeg", "RGB")],
    sweeps={"packets": "--code rs:12,8 --channel slip --packets --at 0.01 --frames 50"},
    commands=[
        "send sent --code rs:255,247 --channel slip:1e-3 --packets --seed 1 --board none",
        "identify --hex 01030000000AC5CD --hex 1103006B00037687 --hex 010302002A399B",
        "identify frames",
        "info checksum:fletcher16 --frame-bytes 8",
        "info pocsag",
        "advise --channel slip:1e-4 --frame-bytes 8 --max-loss 1e-2 --max-undetected 1e-6",
        "explain checksum:sum8 --text Hi",
        "probe --port loop:// --baud 115200 --bytes 256 --out capture",
        "pipe --port loop:// --baud 115200 --code none --wait 0.05",
        "export --code crc:modbus --name codec --max-bytes 8 --retries 3 --out codec",
        "export --code crc:modbus --name codec --max-bytes 1 --vectors --out vectors",
        "export --code none --name codec --max-bytes 1 --vectors --format json --out json",
        "export --code none --name codec --max-bytes 1 --vectors --format c --out header",
        "selftest --code none --server {server}",
    ],
    emulated_commands=["send - --code parity:8 --wire 6,7 --vcd wire.vcd"],
    documented={
        "picofec.boards.emulated": "start",
        "picofec.captures": "read Recording.data Recording.form",
        "picofec.codes.base": """
            Stage.accepts Stage.bench_spec Stage.block Stage.corrects Stage.effort
            Stage.firmware_module Stage.selftest_specs Stage.shapes Stage.since Stage.takes
        """,
        "picofec.codes.bch": "Bch.is_blank",
        "picofec.codes.convolutional": "Convolutional.decode_soft",
        "picofec.service.messages": "Batch",
        "picofec.source.huffman": "code",
        "picofec.source.lz78": "expand tokens",
        "picofec.source.symbols": "analyse code decode encode",
        "picofec.tables": "*",
        "picofec.theory": "*",
        "picofec.theory.crc": "distance undetected_probability",
        "picofec.theory.rates": "closed_form",
    },
    settings=[
        *("PICOFEC_BOARD=none", "PICOFEC_INTERPRETER=cpython"),
        *("PICOFEC_FIRMWARE=absent", "PICOFEC_TIMEOUT=soon"),
    ],
    packet_codes=_words("""
        none hamming:7,4 golay:24 rs:255,247 conv:171,133 crc:modbus+rs:40,32+interleave:8
    """),
    captures={
        "hex.txt": b"FD 3F 0A 00\r\n80 C1 FF 7E\r\n",
        "array.c": b"const uint8_t rx[] = {0xfd, 0x3f, 0x0a, 0x00};\n",
        "xxd.txt": b"00000000: fd3f 0a00 4869                           .?..Hi\n",
        "table.csv": b"Time,Value\n0.001,0xFD\n0.002,0x3F\n0.003,0x0A\n",
        "saleae.csv": (
            b"name,type,start_time,duration,data\n"
            b'"Async Serial","data",0.001,8.2e-05,0xFD\n"Async Serial","data",0.002,8.2e-05,0x3F\n'
        ),
        "sigrok.txt": b"uart-1: FD\nuart-1: 3F\nuart-1: 0A\n",
        "terminal.log": b"[12:00:01.250] RX: FD 3F\r\n[12:00:01.350] RX: 0A 00\r\n",
    },
    c_exports={"codec": {}, "framer": {"packets": True, "small": True}, "port": {"retries": 3}},
)

RELEASES = V0_1_0, V0_2_0


def before(release):
    return RELEASES[: RELEASES.index(release)]


def having(inputs):
    """The releases that have such inputs."""
    return [release for release in RELEASES if getattr(release, inputs)]


def commands_of(release):
    """Its own command lines and all earlier ones, whose JSON may have gained keys."""
    return [line for each in (*before(release), release) for line in each.commands]


def keys_of(line, releases=RELEASES):
    """The keys that any of these releases printed for a command line."""
    return {key for each in releases for key in each.stored("keys.json").get(line, ())}


def write_inputs():
    """The files that the commands name, in the working folder."""
    sent = random.Random(1).randbytes(2000)
    Path("sent").write_bytes(sent)
    Path("received").write_bytes(bytes(b ^ (i % 197 == 50) for i, b in enumerate(sent)))
    Path("books.csv").write_text("title,isbn\nOne,3-499-61210-0\nTwo,3-499-14378-1\n")
    frames = "01030000000AC5CD", "1103006B00037687", "010302002A399B", "0106000100039800"
    Path("frames").write_text("\n".join(frames))  # of Modbus, and the last is damaged
