"""This very installation as a wheel and a list of pins, for workers that have neither.

The wheel is packed from the installed files, so it needs no checkout, build tool or network.
"""

import base64
import hashlib
import zipfile
from collections.abc import Iterator
from importlib import import_module, metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

_PROJECT = "varlik"
_PACKAGES = ("pipelines", "transforms", "ner", "gazetteers")
_WHEEL = "Wheel-Version: 1.0\nGenerator: varlik\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
# Workers run Linux, whatever this machine does.
_WORKER = {"sys_platform": "linux", "platform_system": "Linux", "os_name": "posix"}


def build_wheel(folder: Path) -> Path:
    installed = metadata.distribution(_PROJECT)
    stem = f"{_PROJECT}-{installed.version}"
    described = installed.read_text("METADATA") or installed.read_text("PKG-INFO") or ""
    files = dict(_package_files())
    files[f"{stem}.dist-info/METADATA"] = described.encode()
    files[f"{stem}.dist-info/WHEEL"] = _WHEEL.encode()
    for name in ("licenses/LICENSE", "licenses/NOTICE"):
        if text := installed.read_text(name):
            files[f"{stem}.dist-info/{name}"] = text.encode()
    record = f"{stem}.dist-info/RECORD"
    lines = [f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items()]
    files[record] = "".join([*lines, f"{record},,\n"]).encode()
    wheel = folder / f"{stem}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return wheel


def _package_files() -> Iterator[tuple[str, bytes]]:
    for package in _PACKAGES:
        root = Path(import_module(package).__path__[0])
        for path in sorted(root.rglob("*")):
            name = path.relative_to(root.parent)
            if path.is_file() and not any(p.startswith((".", "__pycache__")) for p in name.parts):
                yield name.as_posix(), path.read_bytes()


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()


def pinned_requirements() -> list[str]:
    """The installed version of all that varlik needs. Beam is left to its own image."""
    pins: dict[str, str] = {}
    waiting = [(_PROJECT, "")]
    seen = set(waiting)
    while waiting:
        name, extra = waiting.pop()
        try:
            installed = metadata.distribution(name)
        except metadata.PackageNotFoundError:  # needed only on Linux: the worker's pip finds it
            continue
        pins[name] = installed.version
        for needed in map(Requirement, installed.requires or []):
            if needed.marker is None or needed.marker.evaluate({**_WORKER, "extra": extra}):
                wanted = {(str(canonicalize_name(needed.name)), e) for e in ("", *needed.extras)}
                waiting += wanted - seen
                seen |= wanted
    return [f"{name}=={pins[name]}" for name in sorted(pins.keys() - {_PROJECT, "apache-beam"})]
