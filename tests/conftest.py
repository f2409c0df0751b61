import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def reference():
    """The folder of ARPS inputs and of what Fortran ARPS made of them."""
    folder = Path(os.environ.get("ARPSPY_REFERENCE_DATA", ROOT.parent / "shared")) / "reference"
    if not folder.is_dir():
        pytest.skip(f"no reference data in {folder}; set ARPSPY_REFERENCE_DATA")
    return folder.resolve()
