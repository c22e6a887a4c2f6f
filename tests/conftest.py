import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `data/` and `inputs/`."""
    if not os.environ.get("TALBP_DATA"):
        pytest.skip("TALBP_DATA does not name the folder of benchmark lines and sample inputs")
    return Path(os.environ["TALBP_DATA"])
