"""Who may reach the service: addresses, TLS and tokens."""

import hmac
import ipaddress
import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import grpc

from picofec import files
from picofec.errors import InputError, quote

DEFAULT_ADDRESS = "127.0.0.1:50051"
_MAX_PEM = 1024 * 1024
_HEALTH = "/grpc.health.v1.Health/"


def split_address(address: str) -> tuple[str, int]:
    """
    >>> split_address("[::1]:50051")
    ('[::1]', 50051)
    """
    if not isinstance(address, str):
        raise TypeError(f'an address is text such as "{DEFAULT_ADDRESS}", not {address!r:.60}')
    match = re.fullmatch(r"(\[[0-9a-fA-F:.%\w]+\]|[\w.-]+):([0-9]{1,5})", address)
    if not match or int(match[2]) > 65535 or match[1].lower() in ("unix", "unix-abstract"):
        raise InputError(f"{quote(address)} is not HOST:PORT, such as {DEFAULT_ADDRESS}")
    return match[1], int(match[2])


def is_loopback(address: str) -> bool:
    """
    >>> [is_loopback(f"{host}:1") for host in ("localhost", "127.0.0.2", "[::1]", "0.0.0.0")]
    [True, True, True, False]
    """
    host = split_address(address)[0]
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def require_token(token: str | None) -> None:
    if not isinstance(token, str | None):
        raise TypeError(f"`token=` is text; this is {type(token).__name__}")
    if token is not None and not re.fullmatch(r"[!-~]{1,1024}", token):
        raise InputError("a token is 1 to 1,024 printable ASCII characters, without spaces")


def read_pem(path: str | Path) -> bytes:
    data = files.read_bytes(path, _MAX_PEM)
    if b"-----BEGIN " not in data:
        raise InputError(f"{path} is no PEM file: it has no line that starts with -----BEGIN")
    return data


@dataclass(frozen=True)
class Access:
    """A server's PEM certificate chain and key, and the token that its clients must show."""

    certificate: bytes | None = None
    key: bytes | None = field(default=None, repr=False)
    token: str | None = field(default=None, repr=False)
    insecure: bool = False

    @classmethod
    def from_files(
        cls,
        certificate: str | Path | None,
        key: str | Path | None,
        token: str | None,
        insecure: bool,
    ) -> Self:
        import ssl

        chain, secret = (read_pem(path) if path else None for path in (certificate, key))
        if certificate and key:
            try:  # gRPC would only say that it cannot listen
                ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, "")
            except ssl.SSLError:
                raise InputError(
                    f"{key} is not the unencrypted private key of the certificate in {certificate}"
                ) from None
        return cls(chain, secret, token, insecure)

    def require_fit_for(self, address: str) -> None:
        require_token(self.token)
        if (self.certificate is None) != (self.key is None):
            raise InputError("TLS needs both `tls_cert=` and `tls_key=`")
        if not (is_loopback(address) or self.insecure or (self.certificate and self.token)):
            raise InputError(
                f"other machines could reach {address}. Give `tls_cert=`, `tls_key=` and a token, "
                "or `insecure=True` to let anyone on the network in"
            )


class TokenCheck(grpc.aio.ServerInterceptor):
    """Refuses calls without the bearer token. Health checks need none, for load balancers' sake."""

    def __init__(self, token: str) -> None:
        self._expected = f"Bearer {token}".encode()

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        details: grpc.HandlerCallDetails,
    ) -> Any:
        shown = str(dict(details.invocation_metadata).get("authorization", "")).encode()
        if details.method.startswith(_HEALTH) or hmac.compare_digest(shown, self._expected):
            return await continuation(details)
        return grpc.stream_stream_rpc_method_handler(_refuse)


async def _refuse(requests: Any, context: Any) -> None:
    await context.abort(
        grpc.StatusCode.UNAUTHENTICATED,
        "the token is missing or wrong. Give it with `token=` or PICOFEC_TOKEN",
    )
