"""Reads a GeoNames dump, such as TR.zip or cities500.zip: 19 columns with tabs between."""

import codecs
import gzip
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

from gazetteers.urls import open_file
from ner.entities.places.table import Place, Places, Rank
from ner.errors import UsageError

MOST_BYTES = 100 << 20
_COLUMNS_USED = 15
_LONGEST_LINE = 1 << 16
_LATIN_NAME = re.compile(r"[A-ZÀ-ɏ][A-Za-zÀ-ɏ .'’-]*[a-zß-ɏ]")
_MEND = "give a file from GeoNames' export, such as TR.zip or cities500.zip"


def read_geonames(path: str) -> Places:
    try:
        file = open_file(path)
    except FileNotFoundError:
        raise UsageError(f"--geonames {path}: there is no such file; check the path") from None
    except (OSError, ValueError, ImportError) as error:
        raise UsageError(f"--geonames {path}: {error}; {_MEND}") from None
    with file:
        try:
            places = Places.build(_places(_unpack(file)), supplied=True)
        except UnicodeError:
            raise UsageError(f"--geonames {path}: not UTF-8 text; {_MEND}") from None
        except (ValueError, EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile) as error:
            raise UsageError(f"--geonames {path}: {error}; {_MEND}") from None
    if not places.size:
        raise UsageError(f"--geonames {path}: holds no places; {_MEND}")
    return places


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise ValueError(f"more than {MOST_BYTES >> 20} MB of text, too much for each worker")


def _unpack(file: IO[bytes]) -> IO[str]:
    magic = file.read(2)
    _check_size(file.seek(0, io.SEEK_END))
    file.seek(0)
    stream: Any = file
    if magic == b"PK":
        archive = zipfile.ZipFile(file)
        if not archive.infolist():
            raise ValueError("the archive is empty")
        # The other member is a readme.
        member = max(archive.infolist(), key=lambda m: ("readme" not in m.filename, m.file_size))
        _check_size(member.file_size)
        stream = archive.open(member)
    elif magic == b"\x1f\x8b":
        stream = gzip.GzipFile(fileobj=file)
    is_utf16 = magic in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return io.TextIOWrapper(stream, "utf-16" if is_utf16 else "utf-8-sig")


def _places(text: IO[str]) -> Iterator[Place]:
    size = 0
    for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
        _check_size(size := size + len(line))
        plain = unicodedata.normalize("NFC", line).replace("\xa0", " ")
        cells = [cell.strip(' "') for cell in plain.split("\t")]
        if not line.strip() or line.startswith("#") or cells[0].startswith("geoname"):
            continue
        if len(cells) < _COLUMNS_USED:
            raise ValueError(f"line {number} has {len(cells)} columns, not 19")
        if not cells[1]:
            raise ValueError(f"line {number} has no name")
        try:
            place = _place(cells)
        except ValueError:
            problem = "has a bad id, position, country code or population"
            raise ValueError(f"line {number} {problem}") from None
        yield place
        for name in cells[3].split(","):
            if _LATIN_NAME.fullmatch(name):
                yield place._replace(name=name, is_main_name=False)


def _place(cells: list[str]) -> Place:
    geoname_id, country = int(cells[0]), cells[8]
    latitude, longitude = (float(cell.replace(",", ".")) for cell in cells[4:6])
    on_earth = abs(latitude) <= 90 and abs(longitude) <= 180
    if not (on_earth and 0 < geoname_id < 2**31 and re.fullmatch("([A-Z]{2})?", country)):
        raise ValueError
    # A spreadsheet drops the leading zero of a region's code, and 00 is no region.
    admin1 = "" if cells[10] in ("", "0", "00") else cells[10].zfill(2 * cells[10].isdigit())
    kind = Rank.TURKISH if country == "TR" else Rank.OTHER
    population = int(cells[14].strip() or 0)
    where = latitude, longitude, country, admin1
    return Place(cells[1], geoname_id, *where, population, kind, title=cells[1])
