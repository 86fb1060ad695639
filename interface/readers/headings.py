"""What a column's heading says about it."""

import re
import unicodedata

UNITS = frozenset(
    re.split(
        r"\s+",
        """s sec secs second seconds ms min mins minute minutes h hr hrs hour hours d day days wk wks week
        weeks mo month months y yr yrs year years cycle cycles kcycles km mi miles revolutions""",
    )
)
_NAMES = {
    "time": """time times duration durations lifetime lifetimes life lifespan ttf tte futime stime survtime
        timetofailure failuretime failuretimes survivaltime survivaltimes eventtime timetoevent timetodeath
        observedtime followup followuptime ostime exit exittime exitage ageatexit tstop
        zeit dauer lebensdauer temps duree tiempo tempo tijd czas время 时间 時間""",
    "failed": """failed fail failure failures event events dead death died observed eventobserved uncensored
        broken deceased eventoccurred eventindicator eventflag failureflag failureindicator deathevent
        osevent ausfall ausgefallen""",
    "censored": "censored suspended suspension suspensions rightcensored alive survived zensiert",
    "status": """status state delta δ cens censor censoring cnsr outcome indicator flag fs fors fustat
        vitalstatus eventstatus failurestatus osstatus censoringstatus censorstatus censorflag eventtype
        censoringindicator censorindicator censoringtype censortype statut estado""",
    "removed": "removed removal removals r ri withdrawals numberremoved unitsremoved nremoved",
    "count": """count counts quantity qty freq frequency n numberinstate numberofunits nunits multiplicity
        anzahl haufigkeit effectif quantite cantidad frecuencia""",
    "lower": """lower left l lo low lb lowerbound lowerlimit lowertime timelower lefttime lastinspected
        lastinspection intervalstart""",
    "upper": "upper right u hi high ub upperbound upperlimit uppertime timeupper righttime intervalend",
    "entry": "entry entrytime entryage ageatentry tstart lefttruncation delayedentry",
    "label": """id no nr index row obs unit item serial serialno serialnumber sn subject patient specimen
        sample name case rank order i sex gender male female group grp arm treatment trt treat treated rx
        batch lot site centre center machine line supplier stress temp temperature voltage dose smoker""",
    "remark": "note notes comment comments remark remarks description",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_TIME_WORDS = {"time", "times", "duration", "lifetime", "lifetimes", "life", "ttf", "mileage"} | {
    unit for unit in UNITS if len(unit) > 2 and unit.endswith("s")
}
_OTHER_TIMES = re.compile(r"date|stamp|start|entry|cens|trunc|repair|down|cycletime|lower|upper")
_RECORDS_CENSORING = re.compile(
    r"cens|suspen|status|event|fail|dead|death|died|alive|surviv|remov|withdr|trunc|risk|lost|dropout"
    r"|lower|upper|entry|freq|qty|quantit|count(?!r|y)|numberof|^time2$|^(start|stop|end)(time)?$"
    r"|^(num|number|units|items|cases|ties|weights?|wt|d|c)$"
)
_ASIDE = re.compile(r"[(\[{].*", re.DOTALL)


def folded(text: str) -> str:
    """Without case, accents or full-width forms."""
    letters = unicodedata.normalize("NFKD", text[:200]).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(heading: str) -> list[str]:
    """The words of a heading, less any unit or legend in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)", " ", heading[:200])
    return re.findall(r"[^\W_]+", _ASIDE.sub("", folded(spaced)) or folded(spaced))


def role(heading: str) -> str | None:
    """The role of a usual name, which may be followed by a unit."""
    parts = words(heading)
    if parts[:1] in (["is"], ["has"], ["was"]):
        parts = parts[1:]
    if found := _ROLES.get("".join(parts)):
        return found
    if len(parts) > 1 and parts[-1] in UNITS:
        found = _ROLES.get("".join(parts[:-1]).removesuffix("in"))
        return found if found in ("time", "lower", "upper", "entry") else None
    return "label" if parts[-1:] in (["id"], ["no"], ["name"], ["group"]) else None


def mentions_time(heading: str) -> bool:
    parts = words(heading)
    found = any(part.rstrip("0123456789") in _TIME_WORDS for part in parts)
    return (found or parts == ["t"]) and not _OTHER_TIMES.search("".join(parts))


def mentions_censoring(heading: str) -> bool:
    """Whether it hints at censoring, truncation or counts."""
    return _RECORDS_CENSORING.search("".join(words(heading))) is not None


def same(heading: str, wanted: str) -> bool:
    return folded(heading).split() == folded(wanted).split()
