"""Checks offline that the deployment files agree with the server and with each other."""

import json
import re
import shutil
from pathlib import Path, PurePosixPath

import pytest
import yaml
from drape_testing import BIN_DIR, ROOT, run

DOCKER = ROOT / "docker"


@pytest.mark.parametrize(
    "name",
    [
        "docker/Dockerfile",
        "docker/compose.yaml",
        "docker/compose.s3.yaml",
        "docker/kubernetes/drape.yaml",
        "docker/kubernetes-s3/kustomization.yaml",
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


def tool(name):
    """Gives the program, and a copy of docker/ with private secrets in the test's folder."""
    if not shutil.which(name):
        pytest.skip(f"the manifests' tests need {name}: install micromamba, or `{name}`")
    shutil.copytree(DOCKER, "docker")
    for file in ["token", "credentials", "kubernetes/token", "kubernetes-s3/credentials"]:
        Path("docker", file).write_text("secret")
        Path("docker", file).chmod(0o600)
    return name


def secret_files(environment):
    return [PurePosixPath(value) for name, value in environment.items() if name.endswith("_FILE")]


@pytest.mark.parametrize("s3", [False, True])
def test_compose_gives_each_replica_its_store_and_its_secrets(s3):
    files = ["--file", "compose.yaml", *["--file", "compose.s3.yaml"] * s3]
    command = [tool("docker-compose"), *files, "config", "--format", "json"]
    env = {"DRAPE_STORE": "s3://b/p", "AWS_REGION": "r"}
    services = json.loads(run(*command, cwd="docker", env=env).stdout)["services"]
    copier = services["copy-secrets"]
    copied = {
        PurePosixPath(copier["volumes"][0]["target"], it["source"]) for it in copier["secrets"]
    }
    user = re.search(r"USER \d+:(\d+)", (DOCKER / "Dockerfile").read_text())
    assert copier["user"] == f"0:{user[1]}"
    for replica in [services["drape-1"], services["drape-2"]]:
        assert set(secret_files(replica["environment"])) == copied
        assert "copy-secrets" in replica["depends_on"]
        assert (env.items() <= replica["environment"].items()) == s3
        volumes = {it["source"]: it["target"] for it in replica["volumes"]}
        assert volumes == {"secrets": "/secrets"} | ({} if s3 else {"models": "/var/lib/drape"})
    if s3:
        assert "s3://BUCKET/PREFIX" in run(*command, cwd="docker", status=1).stderr


@pytest.mark.parametrize("form", ["kubernetes", "kubernetes-s3"])
def test_kubernetes_gives_each_replica_its_store_and_its_secrets(form):
    built = run(tool("kubectl"), "kustomize", f"docker/{form}").stdout
    Path("built.yaml").write_text(built)
    run("kubernetes-validate", "--strict", "--kubernetes-version", "1.30", "built.yaml")
    objects = {(it["kind"], it["metadata"]["name"]): it for it in yaml.safe_load_all(built)}
    pod = objects["Deployment", "drape"]["spec"]["template"]["spec"]
    (container,) = pod["containers"]
    volumes = {it["name"]: it for it in pod["volumes"]}
    mounts = {it["mountPath"]: volumes[it["name"]] for it in container["volumeMounts"]}
    environment = {it["name"]: it["value"] for it in container["env"]}
    for source in container.get("envFrom", []):
        environment |= objects["ConfigMap", source["configMapRef"]["name"]]["data"]

    s3 = form.endswith("s3")
    assert ("DRAPE_STORE" in environment) == s3
    assert ("PersistentVolumeClaim" in built) == ("/var/lib/drape" in mounts) == (not s3)
    assert len(mounts) == len(volumes)
    assert len(secret_files(environment)) == 1 + s3
    for file in secret_files(environment):
        secret = mounts[str(file.parent)]["secret"]
        assert file.name in objects["Secret", secret["secretName"]]["data"]
        assert secret["defaultMode"] & 0o040
    assert pod["securityContext"]["fsGroup"] == pod["securityContext"]["runAsGroup"]
