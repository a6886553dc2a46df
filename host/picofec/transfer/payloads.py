"""What travels in place of a file: its compressed form, or the pixels of a picture."""

import io
import shutil
import tempfile
from abc import ABC, abstractmethod
from contextlib import ExitStack
from dataclasses import dataclass
from typing import BinaryIO

from picofec import files
from picofec.compression import container, images
from picofec.compression.images import methods, pixels
from picofec.compression.images.pixels import Pixels
from picofec.compression.whole_files import family_of
from picofec.errors import DataError, PicofecError


@dataclass(frozen=True)
class Compression:
    """How the data was compressed before it was sent."""

    method: str  # its spec
    original_bytes: int  # of a picture, its raw pixels
    compressed_bytes: int  # what was sent
    psnr: float | None = None  # in dB, if the method loses detail
    note: str = ""  # what had to be done to a picture first


class Payload(ABC):
    stream: BinaryIO  # what is sent
    compression: Compression | None = None
    original: Pixels | None = None

    @abstractmethod
    def unpack(self, received: BinaryIO, sink: BinaryIO | None, name: str) -> None:
        """Write the file called `name`, or else write nothing and raise a DataError."""

    def view(self, received: BinaryIO) -> Pixels | None:
        """What can be seen of a picture that arrived like this, if anything."""
        return None


class Bytes(Payload):
    """A file under one of the byte methods. It passes through temporary files, not memory."""

    def __init__(self, source: BinaryIO, method: str, stack: ExitStack) -> None:
        self.stream = scratch(stack)
        report = container.compress(source, self.stream, method)
        self._size = report.original_bytes
        self.compression = Compression(report.method, self._size, report.compressed_bytes)

    def unpack(self, received: BinaryIO, sink: BinaryIO | None, name: str) -> None:
        with tempfile.TemporaryFile() as whole:  # a pipe cannot take back what it was given
            container.decompress(rewound(received), whole, self._size)
            if sink:
                shutil.copyfileobj(rewound(whole), sink)


class BarePixels(Payload):
    """A picture with no header, so that any damage can be seen. A byte method may pack it."""

    original: Pixels

    def __init__(self, original: Pixels, method: str | None, stack: ExitStack) -> None:
        self.original, self.stream = original, scratch(stack)
        self.stream.write(pixels.to_bytes(original))
        self._packed = None if method is None else Bytes(rewound(self.stream), method, stack)
        if self._packed:
            self.stream, self.compression = self._packed.stream, self._packed.compression

    def unpack(self, received: BinaryIO, sink: BinaryIO | None, name: str) -> None:
        picture = self._picture(received)
        if sink:
            pixels.save(picture, sink, name)

    def view(self, received: BinaryIO) -> Pixels | None:
        try:
            return self._picture(received)
        except DataError:
            return None

    def _picture(self, received: BinaryIO) -> Pixels:
        if self._packed:
            packed, received = received, io.BytesIO()
            self._packed.unpack(packed, received, "")
        return pixels.from_bytes(rewound(received).read(), self.original)


class CodedPicture(Payload):
    """A picture as a fax or a JPEG."""

    def __init__(self, original: Pixels, method: methods.Method, stack: ExitStack) -> None:
        self.stream, self._method = scratch(stack), method
        self.original, _ = method.fit(original)
        report = images.store(original, self.stream, method)
        self.compression = Compression(
            report.method, report.raw_bytes, report.coded_bytes, report.psnr, report.note
        )

    def unpack(self, received: BinaryIO, sink: BinaryIO | None, name: str) -> None:
        data = rewound(received).read()
        if data != rewound(self.stream).read():  # noise can wipe out the embedded CRC
            raise DataError(f"the {self._method.family} file arrived damaged")
        if sink:
            images.restore(data, sink, name)

    def view(self, received: BinaryIO) -> Pixels | None:
        try:
            return self._method.view(rewound(received).read())
        except PicofecError:
            return None


def pack(file: str | bytes, method: str | None, as_pixels: bool, stack: ExitStack) -> Payload:
    """The payload for a file, or for its content. Its temporary files last as long as `stack`."""
    if method is not None and family_of(method) in images.METHODS:
        coder = methods.parse(method)
        return CodedPicture(_pixels(file), coder, stack)
    if method is None or as_pixels:
        return BarePixels(_pixels(file), method, stack)
    with files.opened(file) as source:
        return Bytes(source, method, stack)


def _pixels(file: str | bytes) -> Pixels:
    return pixels.of_file(file, "the data") if isinstance(file, bytes) else pixels.read(file)


def scratch(stack: ExitStack) -> BinaryIO:
    return stack.enter_context(tempfile.TemporaryFile())


def rewound(file: BinaryIO) -> BinaryIO:
    file.seek(0)
    return file
