"""The kinds of store, and servers on them."""

import shutil
import uuid
from pathlib import Path

import pytest
from drape_s3 import Prefix, Seaweed
from drape_wire import Wire


class Folder:
    """As drape_s3.Prefix, for --data-dir."""

    def __init__(self):
        self.path = Path("some/data")
        self.flags, self.env = ["--data-dir", self.path], {}

    def read(self, file):
        return (self.path / file).read_bytes()

    def write(self, file, content):
        (self.path / file).parent.mkdir(parents=True, exist_ok=True)
        (self.path / file).write_bytes(content)

    def delete(self, file):
        (self.path / file).unlink()

    def files(self):
        return sorted(path.name for path in self.path.iterdir())


@pytest.fixture(scope="session")
def seaweed(tmp_path_factory):
    if not shutil.which("weed"):
        pytest.skip("the object store's tests need SeaweedFS: install micromamba, or `weed`")
    running = Seaweed(tmp_path_factory.mktemp("seaweed"))
    yield running
    running.kill()


@pytest.fixture
def folder():
    return Folder()


@pytest.fixture
def bucket(seaweed):
    # Every request's signature must survive these characters.
    return Prefix(seaweed, f"a b+é=&/{uuid.uuid4().hex}")


@pytest.fixture(params=["folder", "bucket"])
def store(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def serve(start_server):
    """Starts one more server on a store, and connects to it."""

    def start(store, *flags, **env):
        server = start_server(*store.flags, *flags, env=store.env | env)
        wire = Wire(server.address)
        wire.server = server
        return wire

    return start
