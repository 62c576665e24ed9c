"""Runs the nginx configuration that drape ships."""

import grp
import os
import pwd
import re
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

from drape_testing import ROOT, run
from drape_wire import wait_until


def nginx_resolves():
    """Whether the nginx on PATH can look up an upstream's names while it runs."""
    version = re.search(r"nginx/(\d+)\.(\d+)\.(\d+)", run("nginx", "-v").stderr).groups()
    return tuple(map(int, version)) >= (1, 27, 3)


@contextmanager
def nginx(replicas, resolver=None):
    """Gives the address of a proxy for these two addresses. Names need a `resolver`'s address."""
    text = (ROOT / "docker" / "nginx.conf").read_text()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    changes = {f"drape-{i + 1}:50051": replica for i, replica in enumerate(replicas)}
    changes["listen 50051"] = f"listen {address}"
    changes |= {"127.0.0.11": resolver} if resolver else {" resolve ": " "}
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    Path("nginx.conf").write_text(text)
    command = ["nginx", "-e", "stderr", "-p", Path.cwd(), "-c", "nginx.conf"]
    if os.geteuid() == 0:  # Its workers then change to a user whose group differs among systems.
        group = grp.getgrgid(pwd.getpwnam("nobody").pw_gid).gr_name
        command += ["-g", f"user nobody {group};"]
    with subprocess.Popen(command) as process:
        try:
            wait_until(lambda: Path("nginx.pid").exists() or process.poll() is not None)
            assert process.poll() is None, "nginx did not start"
            yield address
        finally:
            process.terminate()
