"""Flash, RAM and time of exported C with its framer, on an ATmega328P. See docs/guides/c.md.

Needs avr-gcc, simavr's library and arm-none-eabi-gcc.
"""

import random
import sys
import tempfile
from pathlib import Path

import compiled
import picofec
from compiled import AVR, BARE_METAL, CORTEX, ONLY_WHAT_IS_USED, SOURCES, Request
from picofec.cli.output import table

TARGETED = "crc:modbus+rs:40,32"
MOST_FLASH, MOST_RAM = 4096, 512  # bytes, for that code
CASES = [
    (TARGETED, 32, True),
    (TARGETED, 32, False),
    (TARGETED, 64, True),
    (TARGETED, 255, True),
    ("secded:8,4", 32, True),
    ("golay:24", 32, True),
    ("bch:127,99", 32, True),
]
_CYCLES_A_MS = 16_000


def measure(folder: Path, spec: str, max_bytes: int, small: bool) -> list[str]:
    compiled.export(folder, spec, max_bytes=max_bytes, packets=True, small=small)
    program = SOURCES / "footprint.c"
    flash, static = compiled.flash_and_ram(compiled.build(folder, AVR + ONLY_WHAT_IS_USED, program))
    on_arm = compiled.build(folder, CORTEX + ONLY_WHAT_IS_USED + BARE_METAL, program)

    framer, payload = picofec.Framer(spec, max_bytes), random.Random(1).randbytes(max_bytes)
    clean = framer.encode(payload)
    damaged = bytearray(clean)
    for error in range(framer.code.corrects(8 * max_bytes)):
        damaged[8 + error] ^= 0x10
    requests = [Request("p", max_bytes, payload)]
    requests += [Request("f", len(clean), bytes(packet)) for packet in (clean, damaged)]
    requests += [Request("f", 1, bytes([byte])) for byte in clean[:-1]]
    run = compiled.drive(compiled.build(folder, AVR, SOURCES / "driver.c"), requests)
    packed, *fed = run.answers[:3]
    if packed != clean or any(got != [(len(clean), payload)] for got, _ in fed):
        raise SystemExit(f"error: the C of {spec} does not agree with the reference")

    assert run.stack is not None
    ram = static + run.stack
    verdict = "met" if flash <= MOST_FLASH and ram <= MOST_RAM else "MISSED"
    return [
        *(spec, str(max_bytes), "--small" if small else "", f"{flash:,}", f"{ram:,}"),
        *(f"{cycles / _CYCLES_A_MS:.1f}" for cycles in (*run.cycles[:3], max(run.cycles[3:]))),
        f"{compiled.flash_and_ram(on_arm)[0]:,}",
        f"{MOST_FLASH:,} and {MOST_RAM}: {verdict}" if spec == TARGETED else "",
    ]


def main() -> None:
    heading = ["code", "bytes", "", "flash", "RAM", "pack ms", "feed ms", "with errors", "a byte"]
    with tempfile.TemporaryDirectory() as folder:
        try:
            rows = [measure(Path(folder), *case) for case in CASES]
        except compiled.MissingToolError as error:
            sys.exit(f"error: {error}")
    print(table([[*heading, "M0+ flash", "target"], *rows]))


if __name__ == "__main__":
    main()
