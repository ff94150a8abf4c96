import pytest

import fossick


@pytest.fixture(scope="session")
def ores():
    return fossick.compile({"gold": "Au", "goldstone": "glass", "tin": "Sn", "tenn": "Sn"})
