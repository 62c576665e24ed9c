"""What every test shares. Helpers are in tests/support, and data in tests/data."""

import pytest


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    """Runs each test in its own empty folder, so that no program writes into the checkout."""
    monkeypatch.chdir(tmp_path)
