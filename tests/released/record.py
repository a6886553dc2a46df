"""Writes a release's folder in data/, by running that release on its inputs in releases.py.

    git archive --prefix=released/ COMMIT | tar -x -C build
    PYTHONPATH=build/released/host:tests:benchmarks python tests/released/record.py

COMMIT is f6ed9ee for 0.1.0, and 9b6d744 for 0.2.0. Run it only to add a case, and only like this:
data/ says what a release did, whatever is done today. It needs `buf`, gcc, and an image for the
emulated Pico.

The archives beside this file hold released code, which the tests run as a board or as a peer:

    git archive COMMIT firmware/{main.py,fec,fec_agent} | xz -9e > firmware-VERSION.tar.xz
    git archive COMMIT:host ':(glob)picofec/*.py*' picofec/{algebra,cli,codes,packets,textfiles} \\
        picofec/boards/{__init__,framing,lines,link,port}.py \\
        picofec/experiments/{__init__.py,pipe} | xz -9e > host-VERSION.tar.xz
"""

import contextlib
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw

import picofec
import support
from picofec.boards import emulated
from picofec.boards.firmware import data_dir
from released import releases, runs, surface
from released.releases import CODE, FLASH, MAX_PAYLOAD, MESSAGE, ORIGINALS, RELEASES, V0_1_0


def run(*arguments):
    done = support.picofec(*arguments, "--json")
    assert done.status == 0, done
    return done.json


def place(release, name):
    (path := release.data / name).parent.mkdir(parents=True, exist_ok=True)
    return path


def store(release, name, value):
    if value:
        place(release, name).write_text(json.dumps(value, indent=1) + "\n")


def codewords(release):
    Path("message").write_bytes(MESSAGE)
    cases = [["--code", spec] for spec in release.codes]
    cases += [["--code", spec, "--frame-bytes", "5"] for spec in release.framed]
    files = {}
    for flags in cases:
        command = "encode", "message", *flags, "--out", "word", "--board", "none"
        padded = "--length" in support.picofec(*command).out
        files[" ".join(flags)] = {"padded": padded, "hex": Path("word").read_bytes().hex()}
    odd = picofec.Bits("1011001110001")
    bits = {spec: str(picofec.code(spec).encode(odd)) for spec in release.codes}
    recorded = {"hex": MESSAGE.hex(), "files": files, "odd": str(odd), "bits": bits}
    store(release, "codewords.json", recorded)


def specs(release):
    codes = {spec: picofec.code(spec).spec for spec in (*release.codes, *release.spellings)}
    channels = {spec: picofec.channel(spec).spec for spec in release.channels}
    known = {name for each in releases.before(release) for name in each.stored("specs.json")["crc"]}
    names = [name for model in run("codes")["crc_models"] for name in model["names"]]
    crcs = {
        name: picofec.code(f"crc:{name}").encode(picofec.Bits(b"Hi")).hex()
        for name in names
        if name not in known
    }
    store(release, "specs.json", {"code": codes, "channel": channels, "crc": crcs})


def compressed(release):
    for name, method in release.compressed:
        Path(name).write_bytes(ORIGINALS[name])
        label = method.translate(str.maketrans(":,=", "---"))
        path = place(release, f"compressed/{name}.{label}.pfc")
        run("compress", name, "--method", method, "--out", path)


def pictures(release):
    picture = Image.linear_gradient("L").resize((37, 21)).convert("RGB")
    ImageDraw.Draw(picture).ellipse((5, 3, 25, 17), fill="orange", outline="navy")
    if release is V0_1_0:
        picture.save(place(release, "picture.png"))  # which commands read
    for name, method, mode in release.pictures:
        picture.convert(mode).save("in.png")
        path = place(release, f"pictures/{name}")
        run("compress", "in.png", "--method", method, "--out", path)
        run("decompress", path, "--out", path.with_suffix(".png"))


def sweeps(release):
    for name, flags in release.sweeps.items():
        path = place(release, f"sweeps/{name}.json")
        run("sweep", *flags.split(), "--seed", 1, "--jobs", 1, "--out", path)
        run("sweep", "--from", path, "--out", path.with_suffix(".csv"))


def captures(release):
    """What is read from the exports of other tools, and from a file that `probe` wrote."""
    if not release.captures:
        return
    from picofec.captures import read

    run("probe", "--port", "loop://", "--baud", 115200, "--bytes", 128, "--out", "capture")
    if not (probed := place(release, "probed.bin")).exists():  # its bytes are random
        shutil.copy("capture/received.bin", probed)
    found = {name: read(content).data.hex() for name, content in release.captures.items()}
    store(release, "captures.json", found)


def packets(release):
    """Plain and numbered packets, and what a framer makes of a stream of them with damage."""
    recorded = {}
    for spec in release.packet_codes:
        framer = picofec.Framer(spec, max_payload=300)
        payloads = [b"", MESSAGE, *([bytes(range(256)) + MESSAGE] if spec == "rs:255,247" else [])]
        sent = [(payload, numbered) for payload in payloads for numbered in (False, True)]
        recorded[spec] = {
            "packets": [
                {"payload": each[0].hex(), "numbered": each[1], "hex": framer.encode(*each).hex()}
                for each in sent
            ],
            "stream": (stream := damaged_stream(framer)).hex(),
            "delivered": [payload.hex() for payload in framer.feed(stream)],
            "counts": [framer.received, framer.corrected, framer.damaged],
        }
    store(release, "packets.json", recorded)


def damaged_stream(framer):
    wrong_bit, cut, bad_header, no_header, last = (
        bytearray(framer.encode(payload)) for payload in (b"1", b"22", b"333", b"444", b"5")
    )
    wrong_bit[9] ^= 0x10
    del cut[10]
    bad_header[1] ^= 0x11
    no_header[:8] = bytes(8)
    return b"junk" + wrong_bit + cut + bad_header + no_header + last


def exports(release):
    """A port, to be a peer, and some test vectors."""
    if release.c_exports:
        picofec.export(CODE, "codec", release.data / "c", max_bytes=MAX_PAYLOAD, retries=3)
        place(release, "vectors.json").write_text(runs.vectors_as_json())


def interfaces(release):
    if release.documented is None:
        store(release, "names.json", surface.python_names())
    else:
        store(release, "names.json", surface.offered_names(release.documented))
        store(release, "plugin.json", surface.plugin_names())
    store(release, "flags.json", surface.command_lines())
    store(release, "settings.json", {each: surface.effect_of(each) for each in release.settings})
    image = "--exclude-source-info", "--output", place(release, "codec.binpb")
    subprocess.run(["buf", "build", data_dir("proto"), *image], check=True)


def keys(release):
    """Those that no earlier release printed for the same command line."""
    releases.write_inputs()
    lines = *releases.commands_of(release), *release.emulated_commands
    reports = {line: surface.json_of(line) for line in lines}
    with emulated.start(None, {}) as pico:
        reports[FLASH] = surface.json_of(FLASH, pico=pico.device)
    new = {
        line: sorted(surface.keys(facts) - releases.keys_of(line, releases.before(release)))
        for line, facts in reports.items()
    }
    store(release, "keys.json", {line: found for line, found in new.items() if found})


def programs(release):
    for subject, output_of in runs.programs_of(release).items():
        release.printed(subject).write_text(output_of())


if __name__ == "__main__":
    released = {release.version: release for release in RELEASES}
    if picofec.__version__ not in released:
        sys.exit(f"this is picofec {picofec.__version__}. Put a release first on PYTHONPATH")
    stored = codewords, specs, compressed, pictures, sweeps, captures, packets, exports
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for part in (*stored, interfaces, keys, programs):
            part(released[picofec.__version__])
