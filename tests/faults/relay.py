"""A network that can fall silent, between a client and a service on loopback."""

import select
import socket
import threading
from contextlib import ExitStack, suppress


class Relay:
    """Offers the service at `address`.

    After `cut`, its connections stay open and carry nothing, as if a machine had lost power.
    """

    def __init__(self, service):
        host, _, port = service.rpartition(":")
        self._service = host, int(port)
        self._sockets = ExitStack()
        self._listener = self._sockets.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._carry)
        self._thread.start()

    def cut(self):
        self._over.set()
        self._thread.join()

    def close(self):
        self.cut()
        self._sockets.close()

    def _carry(self):
        partners = {}
        while not self._over.is_set():
            for end in select.select([self._listener, *partners], [], [], 0.01)[0]:
                if end is self._listener:
                    near = self._sockets.enter_context(end.accept()[0])
                    far = self._sockets.enter_context(socket.create_connection(self._service))
                    partners |= {near: far, far: near}
                elif end in partners and not _passed_on(end, partners[end]):
                    other = partners.pop(end)
                    del partners[other]
                    other.close()
                    end.close()


def _passed_on(source, sink):
    with suppress(ConnectionError):
        sink.sendall(data := source.recv(65536))
        return bool(data)
    return False
