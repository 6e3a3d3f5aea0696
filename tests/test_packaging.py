"""The wheel holds every file of the package, and nothing beside it."""

import shutil
import subprocess
import sys
import zipfile

from support import ROOT

FOLDERS = {
    "app": "tractwise",
    **{name: f"tractwise/{name}" for name in ("analytics", "common", "db", "etl", "sql")},
}


def test_the_wheel_is_whole(tmp_path):
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    expected = set()
    for folder, home in FOLDERS.items():
        copy = shutil.copytree(
            ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__", ".*")
        )
        expected |= {
            f"{home}/{file.relative_to(copy).as_posix()}" for file in copy.rglob("*") if file.is_file()
        }
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next((tmp_path / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
