"""Errors and warnings for gRPC clients: the library names Python arguments, not request fields."""

import grpc

from picofec import codes

_TRAILER = "picofec-error-bin"
_LONGEST = 1500  # characters, so that both texts fit the metadata of a call
_IN_FIELDS = {
    " (`frame_bytes=`)": "",
    "`length=`": "`message_length`",
    "`max_payload=`": "`max_payload`",
    "`packets=True`": "`packets` set",
    '`board="none"`': '"none" for `board`',
}


def for_any_client(cause: str) -> tuple[str, tuple[tuple[str, bytes], ...]]:
    """The details of a status, and the trailers from which picofec's client gets `cause` back."""
    cause = cause[:_LONGEST]
    details = _in_fields(cause)
    return details, () if details == cause else ((_TRAILER, cause.encode()[:_LONGEST]),)


def spec_warnings(spec: str, is_crc_model: bool = False) -> list[str]:
    """Those of a valid spec."""
    return list(map(_in_fields, codes._warnings_of(spec, is_crc_model=is_crc_model)))


def _in_fields(text: str) -> str:
    for argument, field in _IN_FIELDS.items():
        text = text.replace(argument, field)
    return text


def for_python(error: grpc.RpcError) -> str:
    for trailer in error.trailing_metadata() or ():
        if trailer.key == _TRAILER and isinstance(trailer.value, bytes):
            return trailer.value.decode(errors="replace")
    return error.details() or ""
