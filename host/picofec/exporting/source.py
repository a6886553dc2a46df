"""Fills the templates in.

So that they read as C, they write `name_` and `NAME_` where the user's name goes, and `stage_` and
`STAGE_` where a stage's does. Those are replaced last.
"""

import json
import re
import textwrap
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import jinja2

from picofec import __version__
from picofec.codes import FrameCheck
from picofec.codes.base import STATUSES
from picofec.exporting import _name, chain, families, memory, vectors
from picofec.exporting.memory import Stack
from picofec.exporting.order import SIGNATURE, Order
from picofec.packets import Framer, body, header

VECTORS_VERSION = 1

_WIDTH = 100  # columns
_QUICK_SEARCH = 64  # lengths, among which an AVR finds the nearest in about a millisecond
_ACK_MS = 200
_SHORT_BITS = 1 << 15  # in a codeword, up to which sums of two counts fit a size_t of 16 bits


def codec_files(order: Order) -> tuple[dict[str, str], Stack]:
    """The header and the source by their names, and a bound on the stack."""
    links = chain.links(order.code, order.longest_message, order.name)
    stacks = memory.stacks(order, links)
    known = vectors.for_selftest(order.code, order.max_bytes)
    shared = _shared(order) | {
        "small": order.small,
        "scratch": _scratch(links),
        "framer": _framer(order) if order.packets else None,
        "port": None if order.retries is None else _port(order),
    }

    marked = chain.with_erasures(links)
    sections = [_stage(*forms, shared) for forms in zip(links, marked, strict=True)]
    layers = ["chain", "erasures", *(layer for layer in ("framer", "port") if shared[layer])]
    values = shared | chain.bodies(links) | {"stages": len(links)}
    sections += [_render(f"{layer}.c", values) for layer in layers]
    packet = _packets(order, known)[known[0].message] if order.packets else None
    sections.append(_render("selftest.c", shared, known=known, packet=packet))
    text = re.sub(r"{\n+", "{\n", "\n\n".join(sections))  # where a function declares nothing

    used = set(re.findall(r"\w+", re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL)))
    is_short = order.code.encoded_length(8 * order.longest_message) < _SHORT_BITS
    source = _render(
        "codec.c",
        shared,
        body=text,
        uses=lambda *names: not used.isdisjoint(names),
        bits_type="size_t" if is_short else "uint32_t",
    )
    sizes = {"max_bytes": order.max_bytes, "max_word": order.max_word, "stacks": stacks}
    sizes["state"] = memory.state(order)
    texts = {".h": _render("codec.h", shared | sizes), ".c": source}
    files = {order.name + suffix: _named(text, order.name) for suffix, text in texts.items()}
    return files, stacks.usual


def vector_files(order: Order) -> dict[str, str]:
    found = vectors.of_code(order.code, order.max_bytes)
    packets = _packets(order, found) if order.packets else {}
    texts = {}
    if order.format != "c":
        texts[f"{order.name}_vectors.json"] = _as_json(order, found, packets)
    if order.format != "json":
        arrays = _labels(found, packets)
        values = {"vectors": found, "packets": packets, "arrays": arrays, "statuses": STATUSES}
        text = _render("vectors.h", _shared(order) | values)
        texts[f"{order.name}_vectors.h"] = _named(text, order.name)
    return texts


def check_function(stage: FrameCheck) -> str:
    """Only `check_compute(message, size)`, in its smallest form and with what it needs."""
    link = replace(chain.links(stage, 1, "codec")[0], in_bytes=True)
    part = families.part(link, small=True)
    text = _render(
        f"{part.template}.c", part.values, stage=stage, link=link, small=True, alone=True
    )
    return text.replace("stage_", "check_").replace("STAGE_", "CHECK_")


def render(template: str, **values: Any) -> str:
    """The text of a template that is none of the export's own."""
    return _environment().from_string(template).render(values).strip()


def _shared(order: Order) -> dict[str, Any]:
    return {
        "name": _name.PLACEHOLDER,
        "spec": order.code.spec,
        "command": replace(order, name=_name.PLACEHOLDER).command,
        "signature": f"{SIGNATURE} {__version__}",
    }


def _stage(link: chain.Link, marked: chain.Link, shared: dict[str, Any]) -> str:
    def rendered(form: chain.Link) -> str:
        part = families.part(form, shared["small"])
        return _render(f"{part.template}.c", shared | part.values, stage=form.stage, link=form)

    text = rendered(link)
    if marked != link:
        text = _with_second_forms(text, rendered(marked))
    text = re.sub(r"\bstage_", f"{link.id}_", re.sub(r"\bSTAGE_", f"{link.id.upper()}_", text))
    return f"{_heading(link.stage.spec)}\n\n{text}"


def _with_second_forms(plain: str, marked: str) -> str:
    """Adds the functions that differ in `marked`, renamed. A linker drops the form not in use."""
    definitions = re.split(r"\n\n(?=\S)", marked)
    added = "".join(f"\n\n{each}" for each in definitions if each not in plain)
    for function in re.findall(r"^static \w+ (\w+)\(", added, flags=re.MULTILINE):
        added = added.replace(f"{function}(", f"{function}{chain.ERASING}(")
    return plain + added


def _framer(order: Order) -> dict[str, Any]:
    longest = order.longest_payload
    has_port = order.retries is not None  # which reads any length, to count what is too long
    rows = header.ROWS if has_port else header.ROWS[: longest.bit_length()]
    falling = sorted(range(len(rows)), key=rows.__getitem__, reverse=True)
    return {
        "longest": longest,
        "max_body": body.size(order.code, longest),
        "max_packet": order.max_packet,
        "tries": memory.tries(order),
        "sync": header.SYNC,
        "tolerance": header.TOLERANCE,
        "locking": header.LOCKING,
        "zero": header.ZERO,
        "rows": rows,
        "falling": falling if has_port or longest > _QUICK_SEARCH else None,
    }


def _port(order: Order) -> dict[str, Any]:
    return {"retries": order.retries, "ack_ms": _ACK_MS, "backlog": order.inbox_slots}


def _scratch(links: list[chain.Link]) -> dict[str, Any]:
    """Its buffers, and the C that declares it and hands it on. With no buffers there is none."""
    buffers = {each.removeprefix("scratch->"): size for each, size in chain.buffers(links).items()}
    texts = {
        "declaration": "    name_scratch scratch = {" + ", ".join("{0}" for _ in buffers) + "};",
        "parameter": ", name_scratch *scratch",
        "passed": ", scratch",
        "local": ", &scratch",
        "of_framer": ", &framer->scratch",
        "of_port": ", &port->framer.scratch",
    }
    return {"buffers": buffers} | (texts if buffers else dict.fromkeys(texts, ""))


def _packets(order: Order, found: list[vectors.Vector]) -> dict[bytes, bytes]:
    """The packet for each message."""
    framer = Framer(order.code, order.max_bytes)
    return {vector.message: framer.encode(vector.message) for vector in found if not vector.errors}


def _as_json(order: Order, found: list[vectors.Vector], packets: dict[bytes, bytes]) -> str:
    """With a line for each vector."""

    def listed(items: Iterable[dict[str, Any]]) -> str:
        return ",".join(f"\n    {json.dumps(item, default=bytes.hex)}" for item in items)

    about = {"version": VECTORS_VERSION, "source": _shared(order)["signature"]}
    about["code"] = order.code.spec
    fields = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in about.items()]
    fields.append(f'"vectors": [{listed(vector._asdict() for vector in found)}\n  ]')
    if packets:
        pairs = ({"payload": payload, "packet": packet} for payload, packet in packets.items())
        fields.append(f'"packets": [{listed(pairs)}\n  ]')
    return "{\n  " + ",\n  ".join(fields) + "\n}\n"


def _labels(found: list[vectors.Vector], packets: dict[bytes, bytes]) -> dict[bytes, str]:
    """A name for each distinct array, after the first vector that has it."""
    labels: dict[bytes, str] = {}
    for number, vector in enumerate(found):
        for role in ("message", "codeword", "received", "decoded"):
            labels.setdefault(getattr(vector, role), f"{role}{number}")
    return labels | {packet: f"packet{number}" for number, packet in enumerate(packets.values())}


def _named(text: str, name: str) -> str:
    return _name.substituted(text, name) + "\n"


def _render(template: str, values: dict[str, Any], **more: Any) -> str:
    return _environment().get_template(f"{template}.jinja").render(values | more).strip()


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__.rpartition(".")[0]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"hex": _hex, "rows": _rows, "comment": _comment, "heading": _heading}
    return environment


def _hex(value: int, bits: int) -> str:
    return f"0x{value:0{-(-bits // 4)}X}"


def _rows(values: Iterable[int], bits: int, indent: int = 4) -> str:
    """The items of an initialiser, a power of two of them on each line."""
    items = [_hex(value, bits) + ("u," if bits > 8 else ",") for value in values]
    fitting = (_WIDTH - indent + 1) // (len(items[0]) + 1)
    count = 1 << fitting.bit_length() - 1
    lines = (" ".join(items[at : at + count]) for at in range(0, len(items), count))
    return textwrap.indent("\n".join(lines), " " * indent)


def _harmless(text: str) -> str:
    """Without anything that could end a comment, join its lines or start a trigraph."""
    return re.sub(r"[^A-Za-z0-9 %'+,./:=^_-]", "_", text)


def _comment(text: str, indent: str = "") -> str:
    """Lines for the middle of a comment."""
    start = f" * {indent}"
    return textwrap.fill(
        _harmless(text),
        _WIDTH,
        initial_indent=start,
        subsequent_indent=f"{start}  ",
        break_on_hyphens=False,
    )


def _heading(text: str) -> str:
    return f"/* ---- {_harmless(text)} ".ljust(_WIDTH - 3, "-") + " */"
