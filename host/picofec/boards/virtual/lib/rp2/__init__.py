"""The virtual board's `rp2`: the part of the Pico's module that computes, with no pins or IRQs.

Nothing runs in the background. Each call first lets the hardware go as far as it can, so firmware
sees a PIO and a DMA that are infinitely fast. What would hang or corrupt a real chip raises.
"""

from rp2.dma import DMA, claimed_channels
from rp2.pio import PIO, PIOASMEmit, used_slots
from rp2.state_machine import StateMachine, active_machines

__all__ = ["DMA", "PIO", "PIOASMEmit", "StateMachine", "resources"]


def resources() -> tuple[int, int, int]:
    """For tests, and not on a real board: the program slots, machines and DMA channels in use."""
    return used_slots(), active_machines(), claimed_channels()
