"""Where the fields lie in a date or time whose digits have all been replaced by 0."""

import re
from typing import NamedTuple

_MONTHS = (  # English, German, French, Spanish, Italian, Dutch and Portuguese
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février fevrier febrero febbraio februari fevereiro",
    "march märz maerz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag "
    "freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes "
    "miércoles jueves viernes sábado domingo"
)
_FILLERS = {"t", "st", "nd", "rd", "th", "er", "of", "at", "de", "um", "à", "uhr", *"年月日년월일"}
_ZONE_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2,
    "mesz": 2, "eet": 2, "eest": 3, "jst": 9, "aest": 10, "aedt": 11, "est": -5, "edt": -4,
    "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}  # fmt: skip
_ZONE = (
    rf"\s*(?P<zone>(?:{'|'.join(_ZONE_HOURS)})\b)?"
    r"\s*(?:(?P<sign>[+-])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?(?!0))?"
)
_FRACTION = r"(?:[.,](?P<fraction>0{1,6})(?P<nanos>0{1,3})?0*)?"
_HALF = r"\s*(?P<half>[ap])\.? ?m\b\.?"
_CLOCKS = [
    re.compile(pattern + _ZONE)
    for pattern in (
        r"(?:^(?P<days>0{1,5}) days?,? )?(?<!0)(?!0000:00:00:)(?P<hour>0{1,4})[:h]"
        rf"(?P<minute>00)(?::(?P<second>00){_FRACTION})?(?!0)(?:{_HALF})?",
        rf"(?<=0{{8}}[t _])(?P<hour>00)(?P<minute>00)(?:(?P<second>00){_FRACTION})?",
        rf"(?<=00[ t])(?P<hour>00?)\.(?P<minute>00)(?:\.(?P<second>00))?(?!0)(?:{_HALF})?",
        rf"(?<!0)(?P<hour>00?){_HALF}",
    )
]
_CLOCK_WORDS = ("zone", "sign", "half")


class Shape(NamedTuple):
    """`spans` has `first` and `middle` in place of `day` and `month` if either may come first."""

    spans: dict[str, range]
    dated: bool
    month: int
    dotted: bool
    half: str
    zone_sign: int
    zone_minutes: int
    parts: str
    """What the cell tells, which must be the same all down a column."""


def parse_shape(text: str) -> Shape | None:
    if len(text) > 80 or len(text.lower()) != len(text):
        return None
    text = re.sub(r"\s", " ", text.lower())
    spans: dict[str, range] = {}
    words: dict[str, str] = {}
    if clock := next(filter(None, (pattern.search(text) for pattern in _CLOCKS)), None):
        found = {name: value for name, value in clock.groupdict().items() if value}
        words = {name: found.pop(name) for name in _CLOCK_WORDS if name in found}
        spans = {name: range(*clock.span(name)) for name in found}
        text = text[: clock.start()] + " " * len(clock.group()) + text[clock.end() :]
    if re.search(r"[^\w ,./:'-]", text) or (month := _month(text)) is None:
        return None
    runs = [range(*run.span()) for run in re.finditer("0+", text)]
    if (date := _date_spans(runs, month > 0)) is None or not (date or spans):
        return None
    parts = "no date" if not date else "a year" if "year" in date else "no year"
    zoned = "zone" in words or "sign" in words
    return Shape(
        spans | date,
        dated=bool(date),
        month=month,
        dotted="0.0" in text.replace(" ", ""),
        half=words.get("half", ""),
        zone_sign=-1 if words.get("sign") == "-" else 1,
        zone_minutes=60 * _ZONE_HOURS[words.get("zone", "z")],
        parts=f"{parts} and {'a' if zoned else 'no'} time zone",
    )


def _month(text: str) -> int | None:
    """The month that is named, 0 if there is none, and None if a word makes no sense."""
    month = 0
    for word in re.findall(r"[^\W0_]+", text):
        months = [
            number
            for number, names in enumerate(_MONTHS, 1)
            if len(word) >= 3 and any(name.startswith(word) for name in names.split())
        ]
        if len(months) == 1:
            month = months[0]
        elif word not in _FILLERS and not (len(word) >= 2 and f" {word}" in f" {_WEEKDAYS}"):
            return None
    return month


def _date_spans(runs: list[range], month_is_named: bool) -> dict[str, range] | None:
    lengths = "".join("n" if len(run) <= 2 else str(min(len(run), 9)) for run in runs)
    if lengths == "8" and not month_is_named:
        return {"year": runs[0][:4], "month": runs[0][4:6], "day": runs[0][6:]}
    if month_is_named:
        layouts = {"n": "day", "4": "year", "n4": "day year", "nn": "day year", "4n": "year day"}
    else:
        layouts = {"": "", "4nn": "year month day", "4n": "year month", "n4": "month year"}
        layouts |= {"nn": "first middle", "nnn": "first middle year", "nn4": "first middle year"}
    return dict(zip(layouts[lengths].split(), runs, strict=True)) if lengths in layouts else None
