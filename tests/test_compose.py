"""docker-compose.yml, as far as it can be checked without a Docker engine."""

import os
import subprocess

import yaml

from support import ROOT


def test_compose_accepts_the_file_and_publishes_only_on_loopback(program, tmp_path):
    (tmp_path / "empty.env").touch()

    def config(**variables):
        command = [
            program("docker-compose"),
            "--env-file",
            tmp_path / "empty.env",
            "--profile",
            "jobs",
            "--profile",
            "dask",
            "config",
        ]
        return subprocess.run(
            command, cwd=ROOT, env={"PATH": os.environ["PATH"], **variables}, capture_output=True, text=True
        )

    assert "Set POSTGRES_PASSWORD" in config().stderr
    services = yaml.safe_load(config(POSTGRES_PASSWORD="trial").stdout)["services"]
    assert set(services) == {"postgis", "refresh", "scheduler", "worker"}
    assert all("127.0.0.1" in str(port) for service in services.values() for port in service.get("ports", ()))
    assert services["refresh"]["depends_on"]["postgis"]["condition"] == "service_healthy"
    assert (
        services["refresh"]["environment"]["PGPASSWORD"]
        == services["postgis"]["environment"]["POSTGRES_PASSWORD"]
    )
