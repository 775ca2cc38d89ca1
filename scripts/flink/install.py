"""Fetches Flink and assembles Beam's job server for it. Needs Java 11 or 17, and Maven.

python -m scripts.flink.install
"""

import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from importlib.metadata import version
from pathlib import Path

FLINK_VERSION = "1.20.3"
FLINK_SERIES = FLINK_VERSION.rpartition(".")[0]
BEAM_VERSION = version("apache-beam")
HOME = Path(
    os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache",
    "varlik",
    f"flink-{FLINK_VERSION}-beam-{BEAM_VERSION}",
)
JOB_SERVER = HOME / "job-server.jar"
LIBRARIES = HOME / "lib"


def is_installed() -> bool:
    return JOB_SERVER.is_file() and LIBRARIES.is_dir()


def _fetch_flink(scratch: Path) -> None:
    package = f"apache-flink-libraries=={FLINK_VERSION}"
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"]
    subprocess.run([*pip, "--dest", scratch, package], check=True)
    (scratch / "lib").mkdir()
    with tarfile.open(next(scratch.glob("*.tar.gz"))) as archive:
        for member in archive:
            path = Path(member.name)
            if path.parent.name == "lib" and path.name.startswith(("flink-dist", "log4j")):
                jar = archive.extractfile(member)
                assert jar is not None
                (scratch / "lib" / path.name).write_bytes(jar.read())
    (scratch / "lib").rename(LIBRARIES)


def _assemble_job_server(scratch: Path) -> None:
    settings = {"beam.version": BEAM_VERSION, "flink.series": FLINK_SERIES, "target": scratch}
    maven = ["mvn", "--quiet", "--batch-mode", "--file", str(Path(__file__).with_name("pom.xml"))]
    subprocess.run([*maven, *(f"-D{k}={v}" for k, v in settings.items()), "package"], check=True)
    (scratch / JOB_SERVER.name).rename(JOB_SERVER)


def main() -> None:
    if missing := [tool for tool in ("java", "mvn") if not shutil.which(tool)]:
        sys.exit(f"{' and '.join(missing)} not found; install Java 17 and Maven")
    HOME.mkdir(parents=True, exist_ok=True)
    for result, make in ((JOB_SERVER, _assemble_job_server), (LIBRARIES, _fetch_flink)):
        if not result.exists():
            with tempfile.TemporaryDirectory(dir=HOME) as scratch:
                make(Path(scratch))
    print(JOB_SERVER)


if __name__ == "__main__":
    main()
