"""What a column's heading says about it."""

import re

from entrofit.parsing.columns import folded as folded
from entrofit.parsing.columns import same as same
from entrofit.parsing.columns import words as words
from entrofit.readers.units import measures_use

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
        observedtime followup followuptime ostime exit exittime exitage ageatexit tstop zeit dauer lebensdauer
        temps duree tiempo tempo tijd czas время 时间 時間""",
    "failed": """failed fail failure failures event events dead death died observed eventobserved uncensored
        broken deceased eventoccurred eventindicator eventflag failureflag failureindicator deathevent osevent
        ausfall ausgefallen""",
    "censored": "censored suspended suspension suspensions rightcensored alive survived zensiert",
    "left_censored": """leftcensored leftcens nondetect nondetects nondetected bdl belowlod
        belowloq belowdl belowdetection belowdetectionlimit blq bloq""",
    "status": """status state delta δ cens censor censoring cnsr outcome indicator flag fs fors fustat
        vitalstatus eventstatus failurestatus osstatus censoringstatus censorstatus censorflag eventtype
        censoringindicator censorindicator censoringtype censortype censtype typeofcensoring statefors statut
        estado""",
    "removed": "removed removal removals r ri withdrawals numberremoved unitsremoved nremoved",
    "count": """count counts quantity qty freq frequency n numberinstate numberofunits nunits multiplicity
        numberingroup anzahl haufigkeit effectif quantite cantidad frecuencia""",
    "lower": """lower left l lo low lb lowerbound lowerlimit lowertime timelower lefttime lastinspected
        lastinspection intervalstart lowerendpoint leftendpoint""",
    "upper": """upper right u hi high ub upperbound upperlimit uppertime timeupper righttime intervalend
        upperendpoint rightendpoint""",
    "entry": "entry enter entrytime entryage ageatentry tstart lefttruncation delayedentry",
    "label": """id no nr index row obs unit item serial serialno serialnumber sn subject patient specimen
        sample name case rank order i sex gender male female group grp arm treatment trt treat treated rx
        batch lot site centre center machine line supplier stress temp temperature voltage dose smoker side
        eye ear hand leg knee hip limb wheel position laterality""",
    "remark": "note notes comment comments remark remarks description",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_TIME_WORDS = {"time", "times", "duration", "lifetime", "lifetimes", "life", "ttf", "mileage"} | {
    unit for unit in UNITS if len(unit) > 2 and unit.endswith("s")
}
_OTHER_TIMES = re.compile(
    r"date|stamp|start|entry|cens|trunc|repair|down|cycletime|lower|upper"
    r"|design|^rated|nominal|warrant|planned|target|expected|predicted"
)
_RECORDS_CENSORING = re.compile(
    r"cens|suspen|status|event|fail|dead|death|died|alive|surviv|remov|withdr|trunc|risk|lost|dropout"
    r"|runout|broke|outcome"
    r"|lower|upper|entry|qty|quantit|count(?!r|y)|^(d|c)$"
)
_INSPECTED = re.compile(
    r"inspected|tested|examined|checked|trials|exposed|samplesize|ontest|^n?total(units|n)?$"
    r"|gepruft|untersucht|inspecte|controle|inspecc?ionad|ispezionat"
)
_COUNTS = re.compile(
    r"^freq|[a-z]freq|numberof|^(n|num|number|units|items|cases|ties|weights?|wt|pieces|pcs)$"
    r"|^(occurr?ences|groupsize|nombre|replicates)$"
    r"|^(n|no|nr|nb|num|number)(of)?(units|items|parts|pieces|pcs|specimens|samples|patients|subjects)"
    r"|^(anzahl|menge|stuck|stuckzahl|aantal|antal|nombrede|numerode|quantidade|liczba|количество|数量|個数)"
)
_FAILURE = re.compile(
    r"fail|dea(d|th)|died|decease|crack|broke|defect|ausf[ae]ll|ausgefallen|defaill|panne|deces|fall[ao]\b"
    r"|falha|averia|guasto|awari|отказ|故障|^dod$"
)
_LAST_INSPECTION = re.compile(
    r"(last|prev|previous|prior)(known|seen|found)?(good|ok|working|negative|passed)?"
    r"(inspect(ed|ion)|check(ed)?|good|ok|working|negative|pass(ed)?)"
    r"|letzte(inspektion|prufung)|derniere?(inspection|controle)|ultima(inspeccion|inspecao|ispezione)"
)
_LAST_SIGHTING = re.compile(r"last|latest|max|follow|censor|asof|current|today|letzt|dernier|ultim")
_ENTRY = re.compile(
    r"entry|entered|enrol|recruit|trunc|firstseen|firstobserv|eintritt|(observ|monitor)\w*(start|from|since)"
    r"|startof(observ|monitor)"
)
_CAUSE = re.compile(r"(cause|mode|reason|mechanism|ursache)(code|offailure|ofdeath)?$")
_DATE_WORDS = {"date", "dates", "datetime", "timestamp", "dob", "dod", "fecha", "дата"}
_START_DATE = re.compile(
    r"start|begin|instal|commission|inservice|deploy|birth|born|^dob$|diagnos|enrol|entry|purchase|sold|sale"
    r"|ship|manufact|built|randomi|first|^min|^from|einbau|inbetrieb|debut|miseenservice|inicio|inizio"
)
_END_DATE = re.compile(
    r"^end|end(date|e|ed)?$|stop|remov|retire|decommission|replace|return|exit|last|^max|^to$|ausbau|^fin|fin$"
)
_TIME_ENDS = {
    "start": """start begin beginning agein timein from t0 time0 t1 time1 beginn anfang von debut inicio desde
        inizio""",
    "end": "end stop finish ageout timeout to until t2 time2 ende bis fin hasta fine",
}
_ENDS = {name: end for end, names in _TIME_ENDS.items() for name in names.split()}
_AROUND_ENDS = re.compile(r"time|t|age|at|of|in|date|mileage|odometer")
_SPELL = re.compile(r"inspection|interval|observation|period")
_STRENGTH = re.compile(r"strength|stress|^load|force|voltage|pressure")
_OF_A_LIFE = re.compile(r"life|surviv|follow|operat|run|service|poweron|tofail|atfail|todeath|toevent|ontest")
_AROUND_A_LIFE = re.compile(
    r"|to|at|of|in|on|up|until|since|new|total|overall|free|os|power|test|fail\w*|death|event|last|accumulated"
)
_OF_USE = re.compile(r"odometer|distance|zeit|dauer|laufleistung|temps|duree|tiempo|^[txy]$")
_CONCENTRATION_UNIT = re.compile(r"\b(?:[mμunp]?(?:g|mol|bq|ci)|cfu|mpn|copies|iu) ?/ ?\w|\bpp[mbt]\b")
_CONCENTRATION = re.compile(r"\b(?:conc(?!rete)|konz|result|residue|titer|titre|viral|[mun]g (?:l|kg|m3)\b)")
_LIMIT = re.compile(r"(lod|loq|lloq|mdl|dl|rl|pql|(method)?(detection|reporting|quanti\w+)limit|limitof\w+)")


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
    return "label" if parts[-1:] in (["id"], ["no"], ["name"], ["group"], ["side"]) else None


def mentions_time(heading: str) -> bool:
    parts = words(heading)
    found = any(part.rstrip("0123456789") in _TIME_WORDS for part in parts)
    return (found or parts == ["t"]) and not _OTHER_TIMES.search("".join(parts))


def mentions_censoring(heading: str) -> bool:
    """Whether it hints at censoring, truncation or counts."""
    return _has(_RECORDS_CENSORING, heading) or mentions_count(heading)


def mentions_count(heading: str) -> bool:
    return _has(_COUNTS, heading) or mentions_inspection(heading)


def mentions_inspection(heading: str) -> bool:
    """Whether it may head the number of units inspected."""
    is_other = "by" in words(heading) or _has(_LAST_INSPECTION, heading) or mentions_time(heading)
    return _has(_INSPECTED, heading) and not is_other


def mentions_failure(heading: str) -> bool:
    return _has(_FAILURE, heading)


def mentions_cause(heading: str) -> bool:
    """Whether it may head the cause of each failure, which a survivor lacks."""
    return _has(_CAUSE, heading)


def mentions_strength(heading: str) -> bool:
    return _has(_STRENGTH, heading)


def mentions_entry(heading: str) -> bool:
    return _has(_ENTRY, heading)


def mentions_detection(heading: str) -> bool:
    return "detect" in folded(heading) or words(heading) == ["nd"]


def mentions_date(heading: str) -> bool:
    """Whether it heads dates, unlike "hours to date"."""
    is_dated = any(word in _DATE_WORDS or word.endswith("datum") for word in words(heading))
    return is_dated and not any(word in _TIME_WORDS for word in words(heading))


def mentions_concentration(heading: str) -> bool:
    is_named = _CONCENTRATION.search(" ".join(words(heading))) is not None
    return is_named or is_concentration_unit(heading) or is_detection_limit(heading)


def is_concentration_unit(text: str) -> bool:
    return _CONCENTRATION_UNIT.search(folded(text)) is not None


def is_detection_limit(heading: str) -> bool:
    return _LIMIT.fullmatch("".join(words(heading))) is not None


def is_last_inspection(heading: str) -> bool:
    """Whether it heads the last time at which a unit was found working."""
    return _LAST_INSPECTION.fullmatch(_core(heading)) is not None


def mentions_last_inspection(heading: str) -> bool:
    """Whether it may do so in other words. The time since then is another matter."""
    return _has(_LAST_INSPECTION, heading) and {"since", "ago"}.isdisjoint(words(heading))


def is_last_sighting(heading: str) -> bool:
    """Whether it heads a date on which a unit may have failed or may just have been seen."""
    return _has(_LAST_SIGHTING, heading) and not mentions_failure(heading)


def speaks_of_use(heading: str) -> bool:
    """Whether it mentions time, distance or cycles, even if only in a unit in brackets."""
    if mentions_concentration(heading) and not mentions_time(heading):
        return False
    # Out of brackets, a short unit may be an element or a vitamin.
    parts = [word for word in words(heading) if len(word) > 2 or word in ("km", "hr")]
    parts += re.findall(r"[(\[]\s*(\w+)", folded(heading))
    has_unit = "age" in parts or any(map(measures_use, parts))
    return role(heading) == "time" or mentions_time(heading) or has_unit or _has(_OF_USE, heading)


def names_a_lifetime(heading: str) -> bool:
    """Whether it heads a time in use, as "operating hours" does and "warranty months" does not."""
    rest = [word for word in words(heading) if word not in _TIME_WORDS and not measures_use(word)]
    # Any other word may make it another life, as in "shelf life" or "remaining life".
    is_plain = all(_OF_A_LIFE.match(word) or _AROUND_A_LIFE.fullmatch(word) for word in rest)
    return mentions_time(heading) and _has(_OF_A_LIFE, heading) and is_plain


def end_named(heading: str) -> str | None:
    """Gives "start" or "end" for a heading of times such as "stop" or "age at start"."""
    name = _SPELL.sub("", _core(heading))
    spellings = ("".join(words(heading)), name, name.removesuffix("time"), name.removesuffix("zeit"))
    return next((_ENDS[spelling] for spelling in spellings if spelling in _ENDS), None)


def date_named(heading: str) -> str | None:
    """Gives "start" or "end" for a heading of dates such as "installed" or "date of death"."""
    if mentions_failure(heading) or _has(_END_DATE, heading):
        return "end"
    return "start" if _has(_START_DATE, heading) else None


def _core(heading: str) -> str:
    """Its words run together, less those that only say that it is a time."""
    return "".join(
        word for word in words(heading) if not (measures_use(word) or _AROUND_ENDS.fullmatch(word))
    )


def _has(pattern: re.Pattern[str], heading: str) -> bool:
    return pattern.search("".join(words(heading))) is not None
