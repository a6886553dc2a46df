"""What `Port` is on every platform: `StopAndWait` on a `Driver`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .driver import Driver, Steps
    from .stop_and_wait import Outcome, StopAndWait

ECHO = (
    "the line has an echo: this end receives its own packets and acknowledges them, so success "
    "says nothing about the other end"
)


def _of(part: str, name: str) -> "Any":
    """An attribute that one of a port's parts keeps."""
    return property(
        lambda port: getattr(getattr(port, part), name),
        lambda port, value: setattr(getattr(port, part), name, value),
    )


class BasePort:
    uart = _of("_driver", "uart")
    framer = _of("_machine", "framer")
    retries = _of("_machine", "retries")
    max_payload = _of("_machine", "max_payload")
    ack_ms = _of("_machine", "ack_ms")
    repeated = _of("_machine", "repeated")
    dropped = _of("_machine", "dropped")
    echo = _of("_machine", "echo")

    def __init__(self, machine: "StopAndWait", driver: "Driver") -> None:
        self._machine, self._driver = machine, driver
        self._warned = False
        driver.run(driver.until(lambda: True, 0, False))  # writes the greeting
        if driver.error:
            raise driver.error

    def _sending(self, payload: bytes) -> "Steps[None]":
        machine, driver = self._machine, self._driver
        reading = machine.retries > 0
        if reading or machine.sending:  # a greeting may wait unread, or another call may be sending
            yield from driver.until(lambda: not machine.sending, None, reading)
        outcome = machine.send(payload, driver.now())
        try:
            yield from driver.until(lambda: outcome.is_final, None, reading)
        finally:
            if not outcome.is_final:
                machine.abort("it was cancelled")
        if machine.echo and not self._warned:
            self._warned = True
            self._warn(ECHO)
        if outcome.failure:
            if outcome.cause is driver.error:
                driver.error = None
            raise self._error(outcome)

    def _warn(self, text: str) -> None:
        raise NotImplementedError

    def _error(self, outcome: "Outcome") -> Exception:
        raise NotImplementedError
