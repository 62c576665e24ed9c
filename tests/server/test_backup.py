"""The manual's backup and restore, as written, in a copy of the layout that systemd makes."""

import os
import re
import shutil
import tempfile
from pathlib import Path

import pytest
from drape_testing import BIN_DIR, ROOT, Server, run
from drape_wire import Wire, refused


def documented_commands():
    section = (ROOT / "docs" / "store.md").read_text().partition("## Backup and restore")[2]
    backup, restore = re.findall(r"```console\n\$ (.*?)```", section, re.DOTALL)[:2]
    return backup, restore


class Machine:
    """With DynamicUser, the state folder is a link into private/, and its owner varies."""

    def __init__(self, root):
        self.root = root
        root.chmod(0o755)
        self.program = shutil.copy(BIN_DIR / "drape-server", root)
        self.folder = root / "var/lib/private/drape"
        self.folder.parent.mkdir(parents=True)
        (root / "var/backups").mkdir()
        (root / "var/lib/drape").symlink_to("private/drape")

    def start_afresh(self, user):
        """Only root can run the server as another user."""
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(0o700)
        owner = {"user": user, "group": user} if os.geteuid() == 0 else {}
        if owner:
            shutil.chown(self.folder, **owner)
        link = self.root / "var/lib/drape"
        return Server("--data-dir", link, executable=self.program, umask=0o077, **owner)

    def run(self, command):
        run("bash", "-ec", 'sudo() { "$@"; }\n' + command.replace("/var/", f"{self.root}/var/"))


@pytest.fixture
def machine():
    unit = (ROOT / "packaging" / "drape-server.service").read_text().splitlines()
    layout = {"DynamicUser=yes", "StateDirectory=drape", "StateDirectoryMode=0700", "UMask=0077"}
    assert layout <= set(unit)
    # Other users can't enter pytest's own folders.
    with tempfile.TemporaryDirectory() as root:
        yield Machine(Path(root))


def test_a_backup_restores_models_while_the_server_runs(machine):
    backup, restore = documented_commands()
    with machine.start_afresh(61234) as server:
        wire = Wire(server.address)
        wire.fit("other", 7)
        for level in (1, 2):  # These files have one size, and most likely one second.
            version = wire.fit("sst", level)
            machine.run(backup)
        wire.fit("sst", 3)
        newest = wire.fit("other", 8)
        machine.run(restore)
        assert (wire.level("sst"), wire.level("other")) == ((2, version), (8, newest))
        assert wire.fit("sst", 4) > newest

    with machine.start_afresh(62345) as server:
        wire = Wire(server.address)
        with refused("NOT_FOUND"):
            wire.level("sst")
        machine.run(restore.replace("sst.drape", "*.drape"))
        assert (wire.level("sst"), wire.level("other")[0]) == ((2, version), 7)
        assert wire.fit("new") > version
        wire.one("Delete", {"model": "sst"})


def test_a_restore_mends_damage_that_left_size_and_time_alone(machine):
    backup, restore = documented_commands()
    with machine.start_afresh(61234) as server:
        wire = Wire(server.address)
        version = wire.fit("sst", 1)
        machine.run(backup)
        file = machine.folder / "sst.drape"
        before = file.stat()
        file.write_bytes(bytes(before.st_size))
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
        with refused("DATA_LOSS"):
            wire.level("sst")
        machine.run(restore)
        assert wire.level("sst") == (1, version)
