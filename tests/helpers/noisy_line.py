"""`picofec.line` between the devices `near` and `far`, so fast that its pace does not matter."""

import math

import picofec

_BAUD = 20_000_000


class NoisyLine:
    """`far` may be given, such as an emulated Pico's UART.

    With `looped` there is no far end, and what `near` sends comes back to it through the channel,
    once. `back` is the channel towards `near`, if that is another.
    """

    def __init__(self, channel="clean", far=None, *, back=None, looped=False, seed=0):
        ends = ["pty:"] if looped else ["pty:", far or "pty:"]
        channels = [channel, back or channel][: len(ends)]
        self._line = picofec.line(*ends, baud=_BAUD, channel=channels, echo=looped, seed=seed)
        self._line.behind_ms = math.inf  # it warns only once, so now a busy machine never shows
        self.near, self.far = self._line.ports[0], self._line.ports[-1]
        self.close = self._line.close

    @property
    def carried(self):
        return sum(each.sent for each in self._line.totals)

    @property
    def damaged(self):
        return sum(each.damaged for each in self._line.transmissions)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()
