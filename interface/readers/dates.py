"""From one cell to the moment that it names.

General parsers fill in whatever a cell lacks and choose between day and month cell by cell. Here a date is
whole or it is no date, and the caller gives the order of day and month.
"""

import re
from datetime import UTC, datetime, timedelta, timezone

from entrofit.readers import headings

ORDERS = ("dmy", "mdy", "ymd")

# In English, German, French, Spanish, Italian, Portuguese, Dutch, the Nordic languages, Polish and Russian.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari stycznia styczen января январь",
    "february februar fevrier febrero febbraio fevereiro februari lutego luty февраля февраль",
    "march marz maerz mrz mars marzo marco maart mrt marts marca marzec марта",
    "april avril abril aprile kwietnia kwiecien апреля апрель",
    "may mai mayo maggio maio mei maja мая маи",
    "june juni juin junio giugno junho czerwca czerwiec июня июнь",
    "july juli juillet julio luglio julho lipca lipiec июля июль",
    "august aout agosto augustus augusti sierpnia sierpien августа",
    "september septembre septiembre settembre setembro wrzesnia wrzesien сентября сентябрь",
    "october oktober octobre octubre ottobre outubro pazdziernika октября октябрь",
    "november novembre noviembre novembro listopada ноября ноябрь",
    "december dezember decembre diciembre dicembre dezembro desember grudnia grudzien декабря декабрь",
)
_BEGINNINGS = {
    (name[:size], month)
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for size in range(3, len(name) + 1)
}
_MONTHS = {text: month for text, month in _BEGINNINGS if text != "jui"}  # It begins both juin and juillet.

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:[-+:.\dZ]+)?")
_CLOCK = re.compile(
    r"(?:[t:]|,? (?:at |um )?)(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"|(?= ?[ap]\.?m)) ?(?P<half>[ap](?=\.?m))?(?:\.?m\.?| ?uhr)? ?(?P<zone>z|utc|gmt)?"
    r"(?P<offset>[-+]\d\d(?::?\d\d)?)?$"
)
_FILLER = re.compile(
    r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b|^[^\W\d]{2,}\.?,"
    r"|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|del?)\b|(?<=\d) ?[r\u0433]\.?$|[年月日년월일]"
)
_THREE_PARTS = re.compile(r"(\d+|[^\W\d]+)[-/., ]*(\d++|[^\W\d]++)[-/., ]*(\d++)\.?")
_IN_FIGURES = re.compile(r"\d{1,4}([-/]|\. ?)\d\d?\1\d{1,4}\.?|\d{4} +\d\d? +\d\d?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_LONGEST = 60


def is_date(cell: str) -> bool:
    """In any order of day and month."""
    return any(moment(cell, order) for order in ORDERS)


def moment(cell: str, order: str) -> datetime | None:
    """None if the cell is no date. `order` counts only where the cell does not show its own."""
    if not 5 < len(cell) <= _LONGEST:
        return None
    try:
        return datetime.fromisoformat(cell) if _ISO.fullmatch(cell) else _local(cell, order)
    except (ValueError, OverflowError):
        return None


def _local(cell: str, order: str) -> datetime | None:
    text = " ".join(headings.folded(cell).split())
    clock = _CLOCK.search(text)
    day = _day(_FILLER.sub(" ", text[: clock.start()] if clock else text).strip(" ,"), order)
    return _at(day, clock) if day and clock else day


def _day(text: str, order: str) -> datetime | None:
    if compact := _COMPACT.fullmatch(text):
        return _calendar(compact[1], compact[2], compact[3])
    if not (found := _THREE_PARTS.fullmatch(text)):
        return None
    parts = list(found.groups())
    named = next((i for i, part in enumerate(parts) if part in _MONTHS), None)
    if named is not None:
        parts[named] = str(_MONTHS[parts[named]])
        order = "mdy" if named == 0 else "dmy"
    elif not _IN_FIGURES.fullmatch(text):
        return None
    fields = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
    return _calendar(fields["y"], fields["m"], fields["d"])


def _calendar(year: str, month: str, day: str) -> datetime | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    # Two digits stand for 1969 to 2068, as in POSIX.
    century = 0 if len(year) == 4 else 1900 if int(year) > 68 else 2000
    return datetime(century + int(year), int(month), int(day))


def _at(day: datetime, clock: re.Match[str]) -> datetime:
    hour = int(clock["hour"])
    if clock["half"] and hour <= 12:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    zone = UTC if clock["zone"] else None
    if clock["offset"]:
        zone = timezone(
            datetime.fromisoformat(f"2000-01-01T00:00{clock['offset']}").utcoffset() or timedelta()
        )
    seconds = timedelta(seconds=float((clock["second"] or "0").replace(",", ".")))
    return day.replace(hour=hour, minute=int(clock["minute"] or 0), tzinfo=zone) + seconds
