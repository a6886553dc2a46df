"""Opening and closing a serial port, and the errors of talking through one."""

import errno
import re
import sys
from array import array
from contextlib import suppress

import serial

from picofec.errors import InputError, UnavailableError, quote

if sys.platform == "win32":
    _TerminalError = OSError
else:  # pyserial lets this through when a device goes while it is being set up
    from termios import error as _TerminalError

GONE = OSError, _TerminalError  # what a port raises once its device has gone
TICK = 0.02  # seconds that one read may take
_TCGETS2, _TERMIOS2_WORDS, _OUTPUT_SPEED = 0x802C542A, 11, 10  # Linux's request for a port's rates

# Windows gives a port to one program at a time, and tells the next that access is denied: error 5
# (or 32, a sharing violation), whose text is in the user's language.
_BUSY_ON_WINDOWS = re.compile(r"Access is denied|, None, (5|32)\)")
_QUOTED_ERRNO = re.compile(r"(?:Error\(|\[Errno )(\d+)")


class LinkError(UnavailableError):
    """The port has gone, or the board does not answer."""


class BusyError(LinkError):
    """Another program has the port."""


class ForbiddenError(LinkError):
    """This user may not open the port."""


class SilenceError(LinkError):
    """The time ran out, which a board that is only slow can cause too."""

    def __init__(self, name: str, awaited: str, seconds: float, otherwise: str) -> None:
        super().__init__(
            f"{name} timed out: {awaited} in {seconds:g} s. If it is slow, raise PICOFEC_TIMEOUT, "
            f"or in Python the `timeout` argument. {otherwise}"
        )


def open_port(device: str) -> serial.Serial:
    """A device or a pyserial URL, for this program alone. pyserial asserts DTR as it opens."""
    try:
        return serial.serial_for_url(device, 115200, timeout=TICK, exclusive=True)
    except ValueError as error:
        raise InputError(f"{quote(device)} is no serial port: {error}") from None
    except OSError as error:
        raise _refusal(f"cannot open {device}", error) from None
    except _TerminalError:
        raise LinkError(f"{device} has gone while it was opened. Check the cable") from None


def actual_baud(port: serial.Serial) -> int | None:
    """The rate that the driver has chosen, which need not be the one asked for. Linux tells it."""
    if sys.platform != "linux" or not isinstance(port, serial.Serial):
        return None
    import fcntl

    settings = array("I", bytes(4 * _TERMIOS2_WORDS))
    with suppress(OSError):
        fcntl.ioctl(port.fileno(), _TCGETS2, settings)
    return settings[_OUTPUT_SPEED] or None


def close_port(port: serial.Serial) -> None:
    """Close at once. Linux would wait 30 s for a board to take what is still unsent."""
    with suppress(*GONE):
        port.reset_output_buffer()
    with suppress(*GONE):
        port.close()


def _refusal(failure: str, error: OSError) -> LinkError:
    number = _errno(error)
    if number in (errno.EACCES, errno.EPERM):
        return ForbiddenError(
            f"{failure}: no permission. Install hw/60-picofec.rules, or join the group that owns "
            "the device"
        )
    if number in (errno.EBUSY, errno.EAGAIN):
        return BusyError(
            f"{failure}: the port is busy. Close the program that has it, such as mpremote or "
            "picofec serve"
        )
    if number == errno.ENOENT:
        return LinkError(
            f"{failure}: there is no such device. `picofec boards` lists those that are attached"
        )
    return LinkError(f"{failure}: {error}")


def _errno(error: OSError) -> int | None:
    """On Windows, pyserial's error has no errno: it only quotes the system's error in its text."""
    if error.errno is not None:
        return error.errno
    if _BUSY_ON_WINDOWS.search(str(error)):
        return errno.EBUSY
    quoted = _QUOTED_ERRNO.search(str(error))
    return int(quoted[1]) if quoted else None
