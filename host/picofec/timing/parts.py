"""The parts of `picofec bench`, and the target of each."""

from collections.abc import Callable, Iterator, Sequence

from picofec import codes
from picofec.codes.crc_model import catalogue
from picofec.errors import InputError, quote, suggestion
from picofec.timing import link, scripts, short
from picofec.timing.figures import Figure, Footprint, Timings
from picofec.timing.scripts import Host, Readings

PARTS = ("short", "crc", "blocks", "algebraic", "packets", "pio", "pins", "families", "link")

# A code of each family, with the module and the name of its class on the board.
FAMILIES = {
    family.bench_spec or family.example: family.firmware_class()
    for name, family in codes.FAMILIES.items()
    if name != "none"
}

_CRC32 = "CRC-32/ISO-HDLC"
_MOST_HEAP = {f"crc:{_CRC32}": 10_000, "hamming:7,4": 16_000}
_SECONDS_A_BYTE = 10 / 115_200
_A_SECOND = {"cycles": 125e6, "ns": 1e9}
_ALGEBRAIC_KERNELS = (
    *("core", "masks", "bits", "blocks", "frames"),
    *("galois", "symbols", "binary", "linear"),
)


def chosen(only: Sequence[str]) -> list[str]:
    """The parts to run, in their order. None named means all."""
    wanted = [str(part).lower() for part in only]
    for part in wanted:
        if part not in PARTS:
            raise InputError(f"there is no part {quote(part)}. {suggestion(part, PARTS)}")
    return [part for part in PARTS if part in wanted or not wanted]


def measure(
    spec: str,
    parts: Sequence[str] = PARTS,
    timeout: float | None = None,
    advance: Callable[[int], None] = lambda parts: None,
) -> Timings:
    """Run `parts` on the board that `spec` names. `advance` is called after each."""
    figures: list[Figure] = []
    families: list[Footprint] = []
    with scripts.opened(spec, timeout) as host:
        for part, run in _CODEC_PARTS.items():
            if part in parts:
                figures += run(host)
                advance(1)
        if "families" in parts:
            families = [footprint(host, code) for code in FAMILIES]
            figures += _heaps(families)
            advance(1)
    if "link" in parts:  # it needs the agent, which runs again by now
        figures += _link(spec, timeout)
        advance(1)
    return Timings(
        host.name, host.runtime, host.is_emulated, host.unit, host.is_chip, figures, families
    )


def footprint(host: Host, spec: str) -> Footprint:
    (stage,) = codes.code(spec).stages
    told = host.run("families", spec, *stage.firmware_class(), stage.parameters())[spec]
    return Footprint(spec, **{key: round(value) for key, value in told.items()})


def _heaps(families: list[Footprint]) -> Iterator[Figure]:
    for each in families:
        if most := _MOST_HEAP.get(each.code):
            heap = each.module_bytes + each.code_bytes
            yield Figure("families", f"{each.code}, with its modules", heap, "bytes", at_most=most)


def _crc(host: Host) -> Iterator[Figure]:
    return _compared("crc", host, host.run("crc"), "binascii.crc32", 2)


def _blocks(host: Host) -> Iterator[Figure]:
    return _compared("blocks", host, host.run("blocks"), "plain loop", 30)


def _algebraic(host: Host) -> Iterator[Figure]:
    kernels = {
        f"fec.kernels.{name}": scripts.source(f"fec/kernels/{name}.py")
        for name in _ALGEBRAIC_KERNELS
    }
    return _compared("algebraic", host, host.run("algebraic", kernels), "bytecode", 20)


def _packets(host: Host) -> Iterator[Figure]:
    for work, told in host.run("packets").items():
        sending = told["size"] * _SECONDS_A_BYTE * _A_SECOND[host.unit]
        share = 100 * told["cost"] / sending
        yield Figure("packets", f"{work}, at 115,200 baud", share, "% of the CPU", at_most=25)


def _pio(host: Host) -> Iterator[Figure]:
    steps = scripts.run_virtual("steps", [_CRC32], 4096)[_CRC32]["cost"]
    yield Figure("pio", _CRC32, steps, "steps/byte", at_most=160)

    models = [model.names[0] for model in catalogue() if model.width <= 32]
    fitting = {
        name: told["cost"] for name, told in scripts.run_virtual("steps", models, 256).items()
    }
    yield Figure("pio", "CRCs up to 32 bits that fit", len(fitting), "models", at_least=len(models))
    for label, pick in (("fastest", min), ("slowest", max)):
        name = pick(fitting, key=fitting.__getitem__)
        yield Figure("pio", f"the {label}, {name}", fitting[name], "steps/byte")

    if host.is_chip:  # on the virtual board these would time its model of a state machine
        readings = host.run("engines")
        halves = readings.pop("start and collect")
        free = 100 * (1 - halves["cost"] / (steps * halves["size"]))  # a step takes a cycle
        yield Figure("pio", f"{_CRC32} start and collect", halves["cost"], host.unit)
        yield Figure("pio", "CPU left free meanwhile", free, "%", at_least=95)
        yield from _compared("pio", host, readings, "cpu engine", None)


def _pins(host: Host) -> Iterator[Figure]:
    if host.is_emulated:  # on a real board, the pins may be wired to something
        for work, told in host.run("pins").items():
            yield Figure("pins", work, told["cost"], host.unit, at_most=40_000)


def _link(spec: str, timeout: float | None) -> Iterator[Figure]:
    for each in link.measure(spec, timeout):
        ours, peer = each.bytes_per_second, each.peer_bytes_per_second
        yield Figure("link", each.work, ours, "bytes/s", "echo loop", peer, ours / peer, 0.8)


def _compared(
    part: str, host: Host, readings: Readings, peer: str, target: float | None
) -> Iterator[Figure]:
    for work, told in readings.items():
        ours, theirs = told["cost"], told["peer"]
        yield Figure(part, work, ours, f"{host.unit}/byte", peer, theirs, theirs / ours, target)


_CODEC_PARTS = {
    "short": short.measure,
    "crc": _crc,
    "blocks": _blocks,
    "algebraic": _algebraic,
    "packets": _packets,
    "pio": _pio,
    "pins": _pins,
}
