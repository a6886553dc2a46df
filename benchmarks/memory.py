"""This process's memory, measured so that a leak can be told from the allocator's slack."""

import ctypes
import gc
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Self


@dataclass(frozen=True)
class Memory:
    """What malloc has is None without glibc."""

    rss_kib: int
    malloc_live_kib: int | None  # in use by gRPC, numpy and Python's larger objects
    malloc_free_kib: int | None  # freed, and kept in the threads' arenas
    python_blocks: int  # Python's small objects, which malloc does not see

    @classmethod
    def now(cls) -> Self:
        resident = rss_kib()
        gc.collect()
        return cls(resident, *_malloc_kib(), sys.getallocatedblocks())


def rss_kib() -> int:
    """The resident memory of this process."""
    if (statm := Path("/proc/self/statm")).exists():
        return int(statm.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") // 1024
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(os.getpid())]))


class _Mallinfo(ctypes.Structure):
    _fields_ = tuple(
        (name, ctypes.c_size_t)
        for name in (
            *("arena", "ordblks", "smblks", "hblks", "hblkhd"),
            *("usmblks", "fsmblks", "uordblks", "fordblks", "keepcost"),
        )
    )


_LIBC = ctypes.CDLL(None)


def _malloc_kib() -> tuple[int | None, int | None]:
    """In use, mapped blocks included, and free, over all arenas."""
    if not hasattr(_LIBC, "mallinfo2"):
        return None, None
    _LIBC.mallinfo2.restype = _Mallinfo
    info = _LIBC.mallinfo2()
    return (info.uordblks + info.hblkhd) // 1024, info.fordblks // 1024
