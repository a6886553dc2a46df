"""Waiting for a device that restarts when its port is opened."""

import math

import pytest

from picofec.errors import InputError
from picofec.serial_ports import lines


def test_an_opened_port_is_given_its_time_to_settle(monkeypatch):
    waits = []
    monkeypatch.setattr(lines.time, "sleep", waits.append)
    with lines.opened("loop://", 9600, settle=2.5) as port:
        assert (waits, port.baudrate) == ([2.5], 9600)


@pytest.mark.parametrize("settle", [-1, math.nan, math.inf, 1e300])
def test_a_time_that_cannot_be_waited_is_refused_before_the_port_is_opened(settle, tmp_path):
    with pytest.raises(InputError, match="`settle=`"), lines.opened(tmp_path / "no", 9600, settle):
        pass
