"""Phil Karn's libfec, where it is installed: outside Reed-Solomon and Viterbi codecs."""

import ctypes
import ctypes.util

import pytest


def libfec_or_skip():
    if not (name := ctypes.util.find_library("fec")):
        pytest.skip("libfec is not installed. On Debian: apt-get install libfec-dev")
    ctypes.CDLL(ctypes.util.find_library("m"), ctypes.RTLD_GLOBAL)  # it does not link its own
    return ctypes.CDLL(name)
