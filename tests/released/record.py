"""Writes data/, by running the released picofec on the inputs below.

    git archive --prefix=released/ f6ed9ee | tar -x -C build
    PYTHONPATH=build/released/host:tests python tests/released/record.py

Run it only to add a case, and only like this: data/ says what 0.1.0 did, whatever is done today.
It needs `buf`, and an image for the emulated Pico.
"""

import contextlib
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw

import picofec
import support
from picofec.boards.firmware import data_dir
from released import surface
from released.surface import DATA
from scripts import emulated_or_skip, run_virtual

RELEASE = "0.1.0"
MESSAGE = b"Hi, Pico \x00\xff\x03\n\x80 2026"
CODES = """
    none parity:8 parity:7,odd parity2d:7x7 parity2d:4x7,rows=odd,columns=odd repeat:3
    repeat:2,block=8 hamming:7,4 hamming:21,16 hamming:15,11,layout=cyclic secded:8,4 secded:72,64
    secded:16,11,layout=cyclic hsiao:72,64 hsiao:22,16 crc:CRC-32/ISO-HDLC crc:modbus crc:CRC-5/USB
    crc:CRC-12/UMTS crc:CRC-82/DARC crc:g=110101 crc:g=0x1021 crc:modbus,correct
    crc:width=16,poly=0x8005,init=0xffff,refin=true,refout=false,xorout=1
    linear:G=1101000/0110100/1110010/1010001 linear:H=1001011/0101110/0010111 linear:G=11110/01111
    codebook:00111/01100/10010/11001 codebook:0000/0011/0101/0110/1001/1010/1100/1111
    cyclic:7,g=1011 cyclic:15,g=10011,shorten=3 cyclic:15,g=10011,detect golay:23 golay:24
    bch:15,7 bch:40,28 bch:255,239 rs:255,223 rs:12,8 rs:20,16,fcr=112,prim=0x187,generator=11
    conv:171,133 conv:25,33,37 interleave:16 interleave:4,symbol=8 crc:modbus+secded:72,64
    crc:CRC-5/USB+rs:8,4+hsiao:22,16 bch:31,21+parity:31 hamming:7,4+interleave:8
    rs:28,24+interleave:4,symbol=8+rs:32,28 rs:12,8+conv:171,133
""".split()  # noqa: SIM905
FRAMED = ["crc:modbus", "crc:CRC-5/USB+hamming:7,4", "rs:12,8", "conv:171,133", "golay:23"]
SPELLINGS = [
    *("Hamming: 7, 4", "hamming:n=7,k=4", "SECDED:13,8,layout=positional", "crc:crc-32"),
    *("crc:xmodem", "crc:g=x^5+x^4+x^2+1", "crc:g=x^3+x+1+repeat:3", "crc:width=8,poly=7"),
    *("cyclic:15,g=x^4+x+1,k=8", "golay:23,g=110001110101", "conv:171,133,soft", "parity:8,even"),
    "rs:204,188,fcr=0,prim=0x11d,generator=2",
]
CHANNELS = """
    clean bsc:0.01 BSC:1e-3 bsc:p=0.5 flip:3,17 flip:17,3 burst:0.1,length=12
    burst:1e-4,length=254,density=1,order=lsb gilbert:0.001,recover=0.1,bad=0.5,good=0
    gilbert:0.01,recover=0.2,order=lsb erasure:0.01 awgn:4 awgn:-1.5 trace:0010 trace:0x20
""".split()  # noqa: SIM905

TEXT = b"the rain in spain stays mainly in the plain\n" * 12 + bytes(90) + b"\xff" * 40
ORIGINALS = {
    "text": TEXT,
    "empty": b"",
    "noise": random.Random(1).randbytes(64),  # which no method shrinks
    "blocks": b"a" * 131_072 + b"b" * 500,  # one more than a block of the container
}
METHODS = [
    *("huffman", "shannon-fano", "rle", "rle:form=count", "rle:form=bilevel,bits=4"),
    *("lz77", "lz77:window=64,lookahead=8", "lz78", "lzw"),
]
PICTURES = [  # the file, its method, and the mode of the picture
    ("fax.tif", "fax", "1"),
    ("grey.jpg", "jpeg:quality=90", "L"),
    *((f"{form}.jpg", f"jpeg:subsampling={form}", "RGB") for form in ("420", "422", "444")),
]
SWEEPS = {
    "monte-carlo": "--code hamming:7,4 crc:g=1011 --at 0.01,0.1 --method monte-carlo --frames 2000",
    "stratified": "--code secded:8,4 --at 1e-6 --method stratified",
    "board": "--code rs:12,8 --channel burst:length=12 --at 0.5 --frames 20 --board virtual",
}
COMMANDS = [
    "encode --code hamming:7,4 --bits 1001",
    "encode --code hamming:7,4 --text Hi --out word --board none",
    "encode --code hamming:7,5 --bits 1001",
    "encode --code morse --text SOS",
    "decode --code hamming:7,4 --bits 0011101 --board none",
    "decode --code bcd --bits 00011111",
    "crc modbus {data}/picture.png --board none",
    "send {data}/picture.png --code secded:13,8 --channel flip:5 --seed 1 --retries 1 --board none",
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
]
FLASH = "flash --remove --board {pico}"


def write_inputs():
    """The files that COMMANDS name, in the working folder."""
    sent = random.Random(1).randbytes(2000)
    Path("sent").write_bytes(sent)
    Path("received").write_bytes(bytes(b ^ (i % 197 == 50) for i, b in enumerate(sent)))
    Path("books.csv").write_text("title,isbn\nOne,3-499-61210-0\nTwo,3-499-14378-1\n")


def run(*arguments):
    done = support.picofec(*arguments, "--json")
    assert done.status == 0, done
    return done.json


def store(name, value):
    (DATA / name).write_text(json.dumps(value, indent=1) + "\n")


def codewords():
    Path("message").write_bytes(MESSAGE)
    cases = [["--code", spec] for spec in CODES]
    cases += [["--code", spec, "--frame-bytes", "5"] for spec in FRAMED]
    files = {}
    for flags in cases:
        command = "encode", "message", *flags, "--out", "word", "--board", "none"
        padded = "--length" in support.picofec(*command).out
        files[" ".join(flags)] = {"padded": padded, "hex": Path("word").read_bytes().hex()}
    odd = picofec.Bits("1011001110001")
    bits = {spec: str(picofec.code(spec).encode(odd)) for spec in CODES}
    store("codewords.json", {"hex": MESSAGE.hex(), "files": files, "odd": str(odd), "bits": bits})


def specs():
    codes = {spec: picofec.code(spec).spec for spec in CODES + SPELLINGS}
    channels = {spec: picofec.channel(spec).spec for spec in CHANNELS}
    names = [name for model in run("codes")["crc_models"] for name in model["names"]]
    crcs = {name: picofec.code(f"crc:{name}").encode(picofec.Bits(b"Hi")).hex() for name in names}
    store("specs.json", {"code": codes, "channel": channels, "crc": crcs})


def compressed():
    cases = [("text", method) for method in METHODS]
    for name, method in [*cases, ("empty", "huffman"), ("noise", "lz77"), ("blocks", "lzw")]:
        Path(name).write_bytes(ORIGINALS[name])
        label = method.translate(str.maketrans(":,=", "---"))
        run("compress", name, "--method", method, "--out", DATA / f"compressed/{name}.{label}.pfc")


def pictures():
    picture = Image.linear_gradient("L").resize((37, 21)).convert("RGB")
    ImageDraw.Draw(picture).ellipse((5, 3, 25, 17), fill="orange", outline="navy")
    picture.save(DATA / "picture.png")
    for name, method, mode in PICTURES:
        picture.convert(mode).save("in.png")
        path = DATA / "pictures" / name
        run("compress", "in.png", "--method", method, "--out", path)
        run("decompress", path, "--out", path.with_suffix(".png"))


def sweeps():
    for name, flags in SWEEPS.items():
        path = DATA / "sweeps" / f"{name}.json"
        run("sweep", *flags.split(), "--seed", 1, "--jobs", 1, "--out", path)
        run("sweep", "--from", path, "--out", path.with_suffix(".csv"))


def interfaces():
    store("names.json", surface.python_names())
    store("flags.json", surface.command_lines())
    write_inputs()
    reports = {line: surface.json_of(line) for line in COMMANDS}
    with emulated_or_skip(None, files={}) as pico:
        reports[FLASH] = surface.json_of(FLASH, pico=pico.device)
    store("keys.json", {line: sorted(surface.keys(facts)) for line, facts in reports.items()})
    program = (DATA.parents[1] / "programs/firmware-0.1.0.py").read_text()
    (DATA / "firmware_program.txt").write_text(run_virtual(program))
    image = "--exclude-source-info", "--output", DATA / "codec.binpb"
    subprocess.run(["buf", "build", data_dir("proto"), *image], check=True)


if __name__ == "__main__":
    if picofec.__version__ != RELEASE:
        sys.exit(f"this is picofec {picofec.__version__}. Put {RELEASE} first on PYTHONPATH")
    for folder in ("compressed", "pictures", "sweeps"):
        (DATA / folder).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for part in (codewords, specs, compressed, pictures, sweeps, interfaces):
            part()
