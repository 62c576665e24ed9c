"""The pytest fixtures that start real servers. pytest.ini loads them for every folder of tests."""

from contextlib import ExitStack

import pytest
from drape_testing import Server


@pytest.fixture
def start_server():
    """A function of `Server`'s arguments. Its servers stop when the test ends."""
    with ExitStack() as servers:
        yield lambda *flags, **options: servers.enter_context(Server(*flags, **options))


@pytest.fixture
def server(start_server):
    """A fresh server that keeps its models in memory."""
    return start_server()


@pytest.fixture(scope="module")
def shared_server():
    """One server for all the tests of a file."""
    with Server() as running:
        yield running
