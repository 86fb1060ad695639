"""Units of time and of use, in their usual spellings."""

# A year is the Julian year of 365.25 days, and a month is a twelfth of it.
SECONDS = {
    "seconds": 1,
    "minutes": 60,
    "hours": 3600,
    "days": 86_400,
    "weeks": 604_800,
    "months": 2_629_800,
    "years": 31_557_600,
}
_SPELLINGS = {
    "seconds": "s sec secs second sek sekunden secondes segundos сек 秒",
    "minutes": "min mins minute minuten minutos minuti мин 分钟",
    "hours": "h hr hrs hour std stunde stunden heure heures hora horas ora ore uur godz ч час 小时 時間",
    "days": "d day tag tage j jour jours día días dia dias giorno giorni dag dagen dni дн дней сут 天 日",
    "weeks": "w wk wks week woche wochen semaine semaines semana semanas settimane weken",
    "months": "mo mos mth mths month monat monate mois mes meses mesi maanden мес",
    "years": "y yr yrs year jahr jahre an ans año años ano anos anni jaar лет",
    "cycles": "cycle cyc zyklen lastwechsel ciclos cicli",
    "kcycles": "kcycle kilocycles",
    "revolutions": "revolution rev revs",
    "miles": "mi mile",
    "km": "kms kilometres kilometers км",
}
USAGE = {word: name for name, words in _SPELLINGS.items() for word in (name, *words.split())}


def time_unit(word: object) -> str | None:
    """The key in SECONDS of any spelling of a unit of time."""
    name = USAGE.get(str(word).lower())
    return name if name in SECONDS else None


def measures_use(word: str) -> bool:
    """Whether it is a unit of time, distance or cycles."""
    return word.lower() in USAGE
