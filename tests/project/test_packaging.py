"""The wheel, unpacked outside the checkout, runs the demo without writing into itself."""

import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import typer

ROOT = Path(__file__).parents[2]
# Isolated and with no site module, Python finds the wheel's files and not the checkout's.
PROGRAM = """
import socket, sys
sys.path[:0] = sys.argv[1:3]
def refuse(*arguments): raise SystemExit("The demo reached for the network.")
socket.socket.connect = socket.getaddrinfo = refuse
sys.argv = ["gridtally", "demo"]
from gridtally.cli import main as cli
print(cli.__file__)
cli.main()
"""


@pytest.mark.deployed
def test_the_wheel_runs_the_demo_from_any_folder_with_no_network(tmp_path):
    source, installed, elsewhere = (tmp_path / name for name in ("source", "installed", "elsewhere"))
    packages = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    for folder in {name.split(".")[1] for name in packages[1:]}:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "__init__.py", "py.typed"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=source, check=True, capture_output=True
    )
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(installed)
    assert {path.name.partition("-")[0] for path in installed.iterdir()} == {"gridtally"}
    modules = {path.relative_to(source) for path in source.rglob("*.py") if "build" not in path.parts}
    assert {path.relative_to(installed / "gridtally") for path in installed.rglob("*.py")} == modules
    before = sorted(installed.rglob("*"))

    elsewhere.mkdir()
    (elsewhere / "assets.py").write_text("raise SystemExit('A user file shadowed ours.')")
    done = subprocess.run(
        [sys.executable, "-I", "-S", "-B", "-c", PROGRAM, installed, Path(typer.__file__).parents[1]],
        cwd=elsewhere,
        env=os.environ | {"GRIDTALLY_CACHE": str(tmp_path / "cache")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(str(installed))
    # Three days of 60 MW at $150 a MW-day.
    assert "27,000.00" in done.stdout
    assert (elsewhere / "gridtally-demo" / "report.html").stat().st_size > 10_000
    assert sorted(installed.rglob("*")) == before
