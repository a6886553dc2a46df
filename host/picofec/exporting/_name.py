"""The name with which an export's files and public identifiers start, and the checks on it."""

import re

from picofec.errors import InputError, LimitError, quote, warn

PLACEHOLDER = "%name%"  # stands for the name alone, so that nothing in it is taken for a prefix

_LONGEST = 48
_KEYWORDS = (
    "auto break case char const continue default do double else enum extern float for goto if "
    "inline int long register restrict return short signed sizeof static struct switch typedef "
    "union unsigned void volatile while"
)
# On the include path, NAME.h would hide one of these from the codec itself, or from a sketch.
_NEEDED_HEADERS = (
    "alloca arduino assert ctype endian errno features float inttypes limits locale math signal "
    "stdarg stdbool stddef stdint stdio stdlib string strings time unistd wchar"
)
# These matter only to a program that includes them.
_OTHER_HEADERS = {
    "standard C": "complex fenv iso646 setjmp stdalign stdatomic stdbit stdckdint stdnoreturn "
    "tgmath threads uchar wctype",
    "POSIX": "aio cpio dirent dlfcn fcntl fmtmsg fnmatch ftw glob grp iconv langinfo libgen "
    "libintl monetary mqueue ndbm netdb nl_types poll pthread pwd regex sched search semaphore "
    "spawn stropts syslog tar termios trace ulimit utime utmpx wordexp",
    "glibc": "aliases ar argp argz byteswap elf envz err error execinfo fstab fts gconv getopt "
    "gshadow ifaddrs lastlog link malloc mcheck memory mntent nss obstack paths printf pty regexp "
    "resolv sgtty shadow stab syscall sysexits termio ttyent ucontext utmp values wait",
    "Arduino": "binary Client EEPROM Ethernet HardwareSerial HID IPAddress new pins_arduino Print "
    "Printable SD Server Servo SoftwareSerial SPI Stream Udp USBAPI WCharacter WiFi Wire WString",
}
# The C library has these, and so has a port or a connection with the name that they start with.
PORT_CALLS = "dbm_open mq_open pidfd_open res_send sem_open shm_open"
CONNECTION_CALLS = "aio_error aio_init mq_receive mq_send res_init res_send sem_init"


def substituted(text: str, name: str) -> str:
    """With the user's name in place of the stand-ins, which let a template read as C.

    >>> substituted("name.h: name_init(), NAME_MAX_BYTES, the name %name%", "uplink")
    'uplink.h: uplink_init(), UPLINK_MAX_BYTES, the name uplink'
    """
    stand_ins = rf"\b(?:name|NAME)(?=_|\.[ch]\b)|{PLACEHOLDER}"
    return re.sub(stand_ins, lambda found: name.upper() if found[0] == "NAME" else name, text)


def require_identifier(name: str) -> None:
    if not isinstance(name, str):
        raise TypeError(f'`name=` is a str such as "uplink", not {type(name).__name__}')
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) or name in _KEYWORDS.split():
        raise InputError(
            f"`name=` must be a C identifier, and {quote(name)} is not. Use ASCII letters, digits "
            "and underscores, with a letter first, and no keyword"
        )
    if name.startswith("_"):
        raise InputError("C reserves names that start with an underscore. Choose another `name=`")
    if name.lower() in _NEEDED_HEADERS.split():
        raise InputError(f"{name}.h would hide the system's header. Choose another `name=`")
    if len(name) > _LONGEST:
        raise LimitError(f"`name=` has at most {_LONGEST} characters, not {len(name):,}")


def require_distinct(name: str, source: str) -> None:
    """No identifier of the C may turn into one that it has already. Members cannot collide."""
    code = re.sub(r"/\*.*?\*/", "", source, flags=re.DOTALL)
    words = set(re.findall(r"\w+", code)) - set(re.findall(r"(?:\.|->)(\w+)", code))
    public = {word for word in words if word.startswith(("name_", "NAME_"))}
    if twice := {substituted(word, name) for word in public} & (words - public):
        raise InputError(f"the C would define {min(twice)} twice. Choose another `name=`")


def warn_of_collisions(name: str, calls: str) -> None:
    """Headers are compared in lower case, as the file systems of Windows and macOS do."""
    taken = [
        f"{name}.h collides with <{header}.h> of {owner}"
        for owner, headers in _OTHER_HEADERS.items()
        for header in headers.split()
        if header.lower() == name.lower()
    ]
    taken += [
        f"{call}() collides with the C library's"
        for call in calls.split()
        if call.rpartition("_")[0] == name
    ]
    for collision in taken:
        warn(f"{collision}, so a program may get the wrong one. Choose another `name=`")
