"""The date of a record, from the forms in which exports write it."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from email.utils import parsedate_to_datetime

from ner.text.casing import fold

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MONTH_NAMES = (
    "ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik",
    "january february march april may june july august september october november december",
)
_MONTHS = {
    spelling: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for spelling in (name, name[:3])
}
_DAY_FORMS = [
    re.compile(form)
    for form in (
        r"(?<!\d)(?P<year>\d{4})[-./](?P<month>\d\d?)[-./](?P<day>\d\d?)(?!\d)",
        r"(?<![\d:])(?P<day>\d\d?)[-./](?P<month>\d\d?)[-./](?P<year>\d{4}|\d\d)(?![\d:])",
        r"(?<![\d:])(?P<day>\d\d?)[-. ]*(?P<month>[a-z]+)[-., ]+(?P<year>\d{4}|\d\d)(?![\d:])",
        r"(?P<month>[a-z]+)\.? (?P<day>\d\d?),? (?P<year>\d{4})(?!\d)",
    )
]
_CLOCK = re.compile(
    r"(?<!\d)(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?"
    r" ?(?P<half>[ap]m)? ?(?:gmt|utc)?(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
)
_AS_IN_MAIL = re.compile(r"\w{3},? (?:\d\d? \w{3} \d{4}|\w{3} \d\d?) \d\d:\d\d:\d\d [-+A-Z]")
_NUMBER = re.compile(r"\d+(?:\.\d+)?(?:[eE]\+?\d+)?")
_LONGEST = 80
# A spreadsheet counts days, and writes the count when a cell has lost its date format.
_SPREADSHEET_1970, _SPREADSHEET_2100 = 25569, 73051


def parse_date(value: object) -> datetime | None:
    """The moment in UTC, or None. A time with no zone is taken as UTC, which keeps its day."""
    try:
        if value is None or (moment := _moment(value)) is None:
            return None
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None


def _moment(value: object) -> datetime | None:
    if isinstance(value, datetime):
        return value
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    if isinstance(value, dict):  # as mongoexport writes it
        return _moment(value.get("$date", value.get("$numberLong")))
    if isinstance(value, int | float | Decimal):
        return _from_number(value)
    if not isinstance(value, str) or len(text := " ".join(value.split())) > _LONGEST:
        return None
    if _NUMBER.fullmatch(text):
        return _from_number(int(text) if text.isdigit() else float(text))
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        pass
    if _AS_IN_MAIL.match(text):
        with suppress(ValueError):  # a Turkish month
            return parsedate_to_datetime(text)
    return _from_words(fold(text))


def _from_number(number: int | float | Decimal) -> datetime | None:
    digits = str(int(number))
    if len(digits) in (8, 14) and digits.startswith(("19", "20")):
        return datetime.strptime(digits.ljust(14, "0"), "%Y%m%d%H%M%S")
    if _SPREADSHEET_1970 <= number < _SPREADSHEET_2100:
        return _EPOCH + timedelta(seconds=round((number - _SPREADSHEET_1970) * 86400))
    if number < 10**8:  # a year, a count or a zero that stands for "unknown"
        return None
    # Seconds, milliseconds, microseconds or nanoseconds: only one gives a year from 1973 to 5138.
    for per_second in (1, 10**3, 10**6, 10**9):
        if number < 10**11 * per_second:
            return _EPOCH + timedelta(microseconds=int(number * 10**6 // per_second))
    return None


def _from_words(text: str) -> datetime | None:
    match = next((found for form in _DAY_FORMS if (found := form.search(text))), None)
    if match is None:
        return None
    year = int(match["year"])
    if len(match["year"]) == 2:
        year += 2000 if year < 69 else 1900
    moment = datetime(year, _MONTHS.get(match["month"]) or int(match["month"]), int(match["day"]))
    clock = _CLOCK.search(f"{text[: match.start()]}|{text[match.end() :]}")
    if clock is None:
        return moment
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "pm")
    moment = moment.replace(
        hour=hour, minute=int(clock["minute"]), second=int(clock["second"] or 0)
    )
    zone = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    return moment + zone if clock["sign"] == "-" else moment - zone
