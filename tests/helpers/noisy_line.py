"""A serial cable that flips, drops and inserts, made of pseudo-terminals."""

import os
import select
import threading
import tty
from contextlib import ExitStack, suppress

import numpy as np

import picofec

_HELD_BYTES = 4096  # in each direction, before the sender has to wait


class NoisyLine:
    """Carries bytes between the devices `near` and `far`, through a channel in each direction.

    `far` may be given, such as an emulated Pico's UART. With `looped` there is no far end, and
    what `near` sends comes back to it through the channel, once. A channel is a spec, or a
    function from bytes to bytes. `back` is the channel towards `near`, if that is another.
    """

    def __init__(self, channel="bsc:0", far=None, *, back=None, looped=False, seed=0):
        self._resources = ExitStack()
        self.near, near_end = self._terminal()
        if looped:
            self._routes = {near_end: (near_end, _noise(channel, seed))}
        else:
            self.far, far_end = (far, self._open(far)) if far else self._terminal()
            self._routes = {
                near_end: (far_end, _noise(channel, seed)),
                far_end: (near_end, _noise(back or channel, seed + 1)),
            }
        self.carried = self.damaged = 0  # bytes that were sent, and reads that the noise changed
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._carry, daemon=True)
        self._thread.start()

    def close(self):
        """Unplug it: the devices that it made are gone."""
        self._over.set()
        self._thread.join()
        self._resources.close()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()

    def _terminal(self):
        master, slave = os.openpty()
        self._resources.callback(os.close, master)
        self._resources.callback(os.close, slave)  # held, so that users may come and go
        tty.setraw(slave)
        os.set_blocking(master, False)
        return os.ttyname(slave), master

    def _open(self, device):
        end = os.open(device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        self._resources.callback(os.close, end)
        return end

    def _carry(self):
        held = {end: bytearray() for end in self._routes}
        with suppress(OSError):  # the far device has gone
            while not self._over.is_set():
                sources = [
                    end for end, (sink, _) in self._routes.items() if len(held[sink]) < _HELD_BYTES
                ]
                sinks = [end for end in held if held[end]]
                readable, writable, _ = select.select(sources, sinks, [], 0.01)
                for source in readable:
                    sink, noise = self._routes[source]
                    if not (sent := os.read(source, _HELD_BYTES)):
                        return
                    held[sink] += (arrived := noise(sent))
                    self.carried += len(sent)
                    self.damaged += arrived != sent
                for sink in writable:
                    with suppress(BlockingIOError):
                        del held[sink][: os.write(sink, held[sink])]


def _noise(channel, seed):
    if callable(channel):
        return channel
    return picofec.channel(channel).open_stream(np.random.default_rng(seed))
