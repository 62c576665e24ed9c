"""Checks what schemas can't: that the deployment files agree with the server and each other."""

import re

import pytest
import yaml
from drape_testing import BIN_DIR, ROOT, run

DOCKER = ROOT / "docker"


@pytest.mark.parametrize(
    "name",
    [
        "docker/Dockerfile",
        "docker/compose.yaml",
        "docker/kubernetes/drape.yaml",
        "packaging/drape-server.default",
        "packaging/drape-server.service",
    ],
)
def test_the_server_knows_each_variable(name):
    variable = re.compile(r"DRAPE_[A-Z_]+")
    known = set(variable.findall(run(BIN_DIR / "drape-server", "--help").stdout))
    used = set(variable.findall((ROOT / name).read_text()))
    assert used
    assert used <= known


def test_nginx_and_prometheus_reach_every_replica():
    services = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"]
    replicas = {name: service for name, service in services.items() if "build" in service}
    assert len(replicas) == 2

    port = re.search(r"DRAPE_LISTEN=\S*:(\d+)", (DOCKER / "Dockerfile").read_text())[1]
    upstreams = re.findall(r"server (\S+:\d+)", (DOCKER / "nginx.conf").read_text())
    assert upstreams == [f"{name}:{port}" for name in replicas]

    (job,) = yaml.safe_load((DOCKER / "prometheus.yml").read_text())["scrape_configs"]
    assert job["static_configs"][0]["targets"] == [
        service["environment"]["DRAPE_METRICS_LISTEN"].replace("0.0.0.0", name)
        for name, service in replicas.items()
    ]
