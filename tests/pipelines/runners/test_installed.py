"""The command from an installed package, away from the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
PACKAGES = ("pipelines", "transforms", "ner", "gazetteers")
pytestmark = pytest.mark.skipif(
    not os.environ.get("VARLIK_SLOW_TESTS"),
    reason="builds and installs the package: set VARLIK_SLOW_TESTS=1",
)


def run(*command, cwd=None, **variables):
    """With none of the settings that would lead to the checkout or its cache of kernels."""
    unset = ("NUMBA_CACHE_DIR", "PYTHONPATH", "PYTHONSAFEPATH")
    env = {name: value for name, value in os.environ.items() if name not in unset} | variables
    ran = subprocess.run(command, capture_output=True, text=True, cwd=cwd, env=env)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A repository of the work tree as it is now."""
    copy = tmp_path_factory.mktemp("repository")
    listed = run("git", "ls-files", "-z", "-co", "--exclude-from=.gitignore", cwd=ROOT).split("\0")
    for name in listed:
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        run(*git, *words)
    return copy


def install(folder, requirement):
    """A new environment with our package. It borrows the dependencies of this one."""
    venv.create(folder, symlinks=True)
    python = folder / "bin/python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", requirement)
    site = next(folder.glob("lib/python*/site-packages"))
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert str(site) in run(python, "-P", "-c", "import ner; print(ner.__file__)")
    return site


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_two_workers_run_beside_packages_with_our_names(
    repository, write_corpus, extract, contents, tmp_path, source
):
    requirement = f"git+file://{repository}"
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, repository)
        requirement = next(tmp_path.glob("varlik-*.whl"))
    site = install(tmp_path / "environment", requirement)
    # Nobody, not even root, can make a cache folder where a file has its name.
    for package in PACKAGES:
        for cache in list((site / package).rglob("__pycache__")):
            shutil.rmtree(cache)
            cache.touch()
    project = tmp_path / "project"
    for package in PACKAGES:
        (project / package).mkdir(parents=True)
        (project / package / "__init__.py").write_text("raise SystemExit('the wrong package')")
    write_corpus(project / "news.jsonl", 200, padding=75_000)

    command = [tmp_path / "environment/bin/varlik", "extract", "news.jsonl", "--workers", "2"]
    run(*command, "--output", "out", cwd=project, XDG_CACHE_HOME=str(tmp_path / "cache"))
    assert list((tmp_path / "cache").rglob("*.kernel"))
    extract(project / "news.jsonl", "--output", tmp_path / "checked-out", "--workers", 1)
    assert contents(project / "out") == contents(tmp_path / "checked-out")
