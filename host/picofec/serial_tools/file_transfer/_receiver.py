"""The receiving end, which learns from the first packets whether the line has a way back."""

import errno
import os
from collections import deque
from contextlib import suppress
from hashlib import sha256
from typing import TYPE_CHECKING

from picofec.errors import DataError, counted, warn
from picofec.packets._one_way_format import Block, Manifest
from picofec.packets._shared import files
from picofec.packets.connection import Connection
from picofec.packets.one_way import MANIFEST, MAX_SIZE
from picofec.serial_tools.file_transfer._machines import Tap
from picofec.serial_tools.file_transfer._store import Store

if TYPE_CHECKING:
    from fec._protocols.driver import Steps
    from fec._protocols.files import OnProgress, Result

_EARLY = 4096  # blocks that are kept until their manifest comes
_NAMELESS = "Packets have come, but none that names their file. Send it again"
_AGAIN = "What has come is kept, and a second sending completes it"


class Receiver(files.Receiver):
    """A file that fails does not end a one-way transfer, since the sender cannot be told."""

    def __init__(
        self, system: files.System, link: Connection, show: "OnProgress", folder: str, replace: bool
    ) -> None:
        super().__init__(system, link, show)
        self._folder, self._replace = folder, replace
        self._early: deque[Block] = deque(maxlen=_EARLY)
        self._pieces: dict[int, Block] = {}
        self._manifest: Manifest | None = None  # the latest
        self._announced: set[int] = set()  # the places of the files in its batch
        self._settled: set[int] = set()  # those that are whole, or have failed
        self._store: Store | None = None  # of its file, while that lacks blocks
        self._had = 0  # bytes of that file, from before
        self._whole: dict[str, Result] = {}
        self._faults: dict[str, str] = {}  # why a file has failed
        self._incomplete: dict[str, tuple[int, int]] = {}  # a file's blocks: missing, and needed

    def receiving_either(self, timeout: float) -> "Steps[list[Result]]":
        """A one-way sender counts as gone after `timeout` seconds without a packet."""
        station, driver = self._link._station, self._link._driver
        tap = station._deframer = Tap()
        yield from driver.until(lambda: station.inbox or driver.error or tap.blocks)
        if station.inbox or not tap.blocks:
            tap.blocks = deque(maxlen=0)  # a two-way transfer has no use for them
            return (yield from self.receiving(self._folder, self._replace))
        driver.machine = tap
        try:
            while not (self._manifest and len(self._settled) == self._manifest.total):
                if not tap.blocks:
                    yield from driver.until(lambda: tap.blocks or driver.error, 1000 * timeout)
                if tap.blocks:
                    self._handle(tap.blocks.popleft())
                elif driver.error:
                    warn(self.shortfall())
                    raise driver.error
                else:
                    raise DataError(f"no packet has come for {timeout:g} s. {self.shortfall()}")
        finally:
            driver.machine = station
            self._close()
        if self._faults or self._incomplete:
            raise DataError(self.shortfall())
        return list(self._whole.values())

    def shortfall(self) -> str:
        """What a one-way transfer still lacks, or nothing if none has begun."""
        if not self._manifest:
            return _NAMELESS if self._early or self._pieces else ""
        parts = [f"{name!r}: {reason}" for name, reason in self._faults.items()]
        for name, (missing, needed) in self._incomplete.items():
            percent = f"{100 * missing / needed:.3g}%"
            parts.append(f"{name!r} lacks {missing:,} of its {needed:,} blocks ({percent})")
        total = self._manifest.total
        if unheard := total - len(self._announced):
            parts.append(f"Nothing has come of {unheard:,} of the {total:,} files")
        if self._whole:
            parts.append(f"{counted(len(self._whole), 'other file')} arrived whole")
        return ". ".join([*parts, _AGAIN] if unheard or self._incomplete else parts)

    def _handle(self, block: Block) -> None:
        try:
            if block.group == MANIFEST:
                self._link._driver.poll()  # so the port is read while a backlog is worked off
                self._pieces[block.number] = block
                manifest = Manifest.join(self._pieces)
                if manifest and manifest != self._manifest:
                    self._begin(manifest)
            elif not self._manifest or block.tag != self._manifest.tag:
                self._early.append(block)
            elif self._store:
                self._store.add(*block[1:])
            if self._manifest and self._store:
                self._advance(self._manifest, self._store)
        except (files.TransferError, DataError, OSError) as error:
            reason = getattr(error, "strerror", None) or str(error)
            is_full = getattr(error, "errno", None) == errno.ENOSPC
            self._settle("the receiver's disk is full" if is_full else reason)

    def _begin(self, manifest: Manifest) -> None:
        self._close()
        latest = self._manifest or manifest
        if (manifest.batch, manifest.total) != (latest.batch, latest.total):
            self._announced, self._settled = set(), set()
        self._manifest, self._name = manifest, manifest.name.decode(errors="surrogateescape")
        self._announced.add(manifest.place)
        if manifest.place in self._settled:
            return
        if not self._system.is_allowed(self._name):
            raise files.TransferError("the receiver takes no file of that name")
        if manifest.size > MAX_SIZE:
            raise files.TransferError(f"no one-way file has {manifest.size:,} bytes")
        path, partial, blocks = self._paths(manifest)
        if self._size_of(path) == manifest.size and self._digest(path) == manifest.digest:
            with suppress(OSError):  # a receiver that was killed at its last step has left them
                os.remove(blocks)
            self._had = manifest.size
            self._settle()
            return
        self._require_vacant(path, self._replace)
        self._size_of(partial)  # which refuses a link in its place
        stem = os.path.basename(partial).rpartition("-")[0]
        for other in os.listdir(self._folder):
            if other.startswith(stem) and not other.startswith(os.path.basename(partial)):
                os.remove(os.path.join(self._folder, other))  # parts of another version
        mode = "w+b" if self._size_of(blocks) is None else "r+b"
        self._store = store = Store(open(blocks, mode), manifest.size)  # noqa: SIM115
        for _ in store.loading():
            self._link._driver.poll()
        if store.damaged:
            warn(f"{blocks} has lost {counted(store.damaged, 'block')} to damage")
        self._had = store.held
        for block in self._early:
            if block.tag == manifest.tag:
                store.add(*block[1:])

    def _advance(self, manifest: Manifest, store: Store) -> None:
        """Show the progress. Once no block is missing, check the file and give it its name."""
        self._progress(self._name, store.held, manifest.size)
        self._incomplete[self._name] = store.missing, store.needed
        if store.missing:
            return
        path, partial, blocks = self._paths(manifest)
        with open(partial, "wb") as file:
            for piece in store.restored():
                file.write(piece)
                self._link._driver.poll()
            self._system.sync(file)
        self._close()
        if self._digest(partial) != manifest.digest:
            os.remove(partial)
            os.remove(blocks)
            raise files.TransferError("the SHA-256 does not match. Send the whole file again")
        self._require_vacant(path, self._replace)
        self._system.commit(partial, path)
        os.remove(blocks)
        self._settle()

    def _digest(self, path: str) -> bytes:
        """The port goes on being read meanwhile."""
        running = sha256()
        with open(path, "rb") as file:
            while piece := file.read(self._system.block):
                running.update(piece)
                self._link._driver.poll()
        return running.digest()

    def _paths(self, manifest: Manifest) -> tuple[str, str, str]:
        """Those of the file, of its partial file as in a two-way transfer, and of its blocks."""
        hidden = f".picofec-{sha256(manifest.name).hexdigest()[:16]}-{manifest.digest[:16].hex()}"
        partial = os.path.join(self._folder, hidden)
        return os.path.join(self._folder, self._name), partial, partial + ".blocks"

    def _settle(self, fault: str = "") -> None:
        assert self._manifest
        self._close()
        name, manifest = self._name, self._manifest
        self._settled.add(manifest.place)
        for outcomes in self._incomplete, self._faults, self._whole:
            outcomes.pop(name, None)
        if fault:
            self._faults[name] = fault
        else:
            self._whole[name] = name, manifest.size, manifest.digest.hex(), self._had

    def _close(self) -> None:
        if self._store:
            self._store.close()
        self._store = None
