import pytest

from rig import Rig

_IMPORTS = """
    import time
    from fec.crc import Crc
    from fec.hamming import Hamming, Secded
    from fec.parity import Parity
    from fec.uart import CodedUart

    def told(result):
        print(result and (bytes(result[0]), result[1]))
"""


@pytest.fixture(scope="session")
def rigs():
    """Boots an image when a test first asks for it. Its scripts have the port and its codes."""
    booted = {}

    def rig(version="1.28.0"):
        if version not in booted:
            booted[version] = Rig(version)
            booted[version].run(_IMPORTS)
        return booted[version]

    return rig


@pytest.fixture
def rig(rigs):
    return rigs()
