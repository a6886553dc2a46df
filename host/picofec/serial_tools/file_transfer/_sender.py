"""The sending end of a line with no way back."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BufferedReader
from secrets import randbelow

from picofec.codes.erasure import MAX_BLOCKS, interpolate
from picofec.errors import DataError, LimitError
from picofec.packets import one_way
from picofec.packets._one_way_format import MAX_FILES, Block, Manifest
from picofec.packets._shared import files
from picofec.packets.one_way import BLOCK, MANIFEST, Plan


class Sending:
    """Files with their manifests and plans. All that can be refused is refused at once."""

    def __init__(
        self, system: files.System, paths: dict[str, str], overhead: float, checks: int
    ) -> None:
        """`paths` are by the names under which they will arrive."""
        if len(paths) > MAX_FILES:
            raise LimitError(f"one sending has at most {MAX_FILES:,} files: make an archive")
        self._system, self._checks = system, checks
        self._statuses = {path: system.status(path) for path in paths.values()}
        self.files: list[tuple[Manifest, Plan]] = []
        batch = hashlib.sha256()
        for place, (name, path) in enumerate(paths.items()):
            size = self._statuses[path][1]
            manifest = Manifest(b"", place, len(paths), size, b"", name.encode())
            plan = Plan(size, overhead, checks, len(manifest.pieces()))
            with self._reading(path) as file:
                digest = hashlib.file_digest(file, "sha256").digest()
                if file.tell() != size:
                    raise DataError(f"{path} has changed, or has another size than it states")
            batch.update(digest + manifest.name)
            self.files.append((manifest._replace(digest=digest), plan))
        self.files = [(it._replace(batch=batch.digest()[:4]), plan) for it, plan in self.files]

    def packets(self, show: Callable[[str, int, int], None]) -> Iterator[bytes]:
        for path, (manifest, plan) in zip(self._statuses, self.files, strict=True):
            with self._reading(path) as file:
                for count, block in enumerate(_blocks(file, manifest, plan), 1):
                    yield block.encode(self._checks)
                    show(path, count * plan.packet_size, plan.line_bytes)

    @contextmanager
    def _reading(self, path: str) -> Iterator[BufferedReader]:
        try:
            with open(path, "rb") as file:
                yield file
            if self._system.status(path) != self._statuses[path]:
                raise DataError(f"{path} has changed while it was sent: send it again")
        except OSError as error:
            raise DataError(f"cannot read {path}: {error.strerror}") from None


def _blocks(file: BufferedReader, manifest: Manifest, plan: Plan) -> Iterator[Block]:
    """It holds only the groups that are under way."""
    tag, pieces, spans = manifest.tag, manifest.pieces(), one_way.cut(manifest.size)
    first = randbelow(MAX_BLOCKS)  # so that another sending brings other blocks
    numbers = [(first + turn) % MAX_BLOCKS for turn in range(MAX_BLOCKS)]
    coded: dict[int, dict[int, bytes]] = {}
    for group, turn in plan.order():
        if group == MANIFEST:
            yield Block(tag, group, turn, pieces[turn])
            continue
        k, sent = plan.groups[group]
        if turn == 0:
            file.seek(spans[group].start * BLOCK)
            data = {number: file.read(BLOCK).ljust(BLOCK, b"\0") for number in range(k)}
            parity = [number for number in numbers[:sent] if number >= k]
            coded[group] = data | dict(zip(parity, interpolate(data, parity), strict=True))
        number = numbers[turn % MAX_BLOCKS]
        yield Block(tag, group, number, coded[group][number])
        if turn == sent - 1:
            del coded[group]
