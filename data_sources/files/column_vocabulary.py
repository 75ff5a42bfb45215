"""What column names and labels tend to mean."""

import re
import unicodedata
from collections.abc import Iterable, Sequence


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


DATE = _set("date dates day dt time timestamp datetime period datum fecha jour dia data tag onset ds dated")
WEEK = _set("week weeks wk epiweek mmwrweek isoweek yearweek yearwk yrwk weekend weekending woche kw semana semaine")
YEAR = _set("year yr mmwryear epiyear isoyear jahr ano annee")
TIME = DATE | WEEK | YEAR
START = _set("start starting starts begin beginning commencing from weekstart")
END = _set("end ending ended ends weekend weekending to through")
BIRTH = _set("birth dob born birthdate birthday")
STAMP = _set("created updated update modified loaded load extracted extract refreshed downloaded published run")

STATE = _set("state states st jurisdiction territory statename stateabbr stusps statefp statefips")
COUNTY = _set("county counties admin2 parish countyname cnty countyfips countyfp")
COUNTRY = _set("country countries nation countryname iso2 iso3 pais pays")
FIPS = _set("fips geoid statefp statefips countyfips countyfp fipscode")
SITES = _set("zip zipcode zcta postcode hospital facility site school ward clinic tract")
LOCAL = SITES | _set("city town borough municipality")
AREA = _set(
    "region regions location geography geo area district province place locality lhd sewershed "
    "bundesland land landkreis kreis canton departement estado provincia municipio comuna regione"
)
PLACE = STATE | COUNTY | COUNTRY | FIPS | LOCAL | AREA
CODE = _set("id uid code code3 no nr num number key objectid fid index idx row rowid uuid")
QUALIFIER = _set("name of residence res hhs health postal reporting abbr patient home")
LEVEL = _set("type level resolution")

GROUP = _set(
    "age ages agegroup agegrp agecat ageband sex gender race ethnicity ethnic demographic demographics group "
    "subgroup stratum strata alter altersgruppe geschlecht edad sexo sexe"
)
MEASURE = _set("target signal metric measure indicator variable outcome disease pathogen virus condition illness")
DISEASE = _set(
    "disease pathogen virus organism condition illness diagnosis infection krankheit erreger enfermedad maladie"
)
RESULT = _set("result results classification interpretation")
PERSON = _set("case patient person record specimen sample subject report event client accession lab")
CALENDAR = TIME | _set("month quarter season weekday dow mmwr epi iso cdc of number num no calendar")
PERIOD = TIME | _set("month quarter season")
BOUND = _set("lower upper ci lcl ucl se stderr lag latitude longitude lat lon lng")

GENERIC = _set("count counts value values n number num total observation obs freq frequency anzahl wert valor")
OUTCOME = _set(
    "cases case confirmed positive positives infections admissions admission admitted hospitalizations "
    "hospitalisations hospitalized hosp deaths death visits ili ilitotal incidence notifications "
    "falle faelle casos cas casi"
)
COUNT = GENERIC | OUTCOME
# These raise a column's claim to be the count, and say nothing else of it.
DETECTION = _set("detections detected positivi positivos positifs confirmados contagios erkrankungen gevallen")
SEVERE = _set(
    "deaths death died fatalities admissions admission admitted hospitalizations hospitalisations hospitalized "
    "hospitalised hosp icu"
)
VISITS = _set("visits patients encounters consultations attendances")
NO_CASES = _set(
    "tests tested test specimens samples swabs denominator negative negatives recovered doses providers sites "
    "reporters hospitals facilities laboratories labs practices"
)
OTHER_QUANTITY = _set("tests tested test recovered negative probable patients doses icu new daily weekly")
CUMULATIVE = _set("cumulative cum cumul cumsum cml ytd running accumulated kumuliert acumulado acumulados")
TOTAL = _set("total tot totals")
NEW = _set("new daily weekly inc incident increase change neu neue nuevos nouveaux")
AVERAGE = _set("avg average averages mean ma smoothed 7dma 7dav ma7 avg7")
PERCENT = _set("percent percentage pct perc")
FRACTION = _set("proportion prop fraction")
PROPORTION = PERCENT | FRACTION | _set("positivity share")
RATE = _set("rate rates 100k per100k capita inzidenz concentration ratio")
QUANTITY = COUNT | OTHER_QUANTITY | CUMULATIVE | AVERAGE | PROPORTION | RATE

TOTAL_LABEL = (
    r"^\W*(?:(?:grand|sub|state|national|us|overall)[ -]?)?totals?\b|\btotals?\W*$|^all(?:$|[ _-]?(?:age|sex|gender|"
    r"race|group|region|state|count|area|location|person|people|district|jurisdiction|site|adults and|ethnic))|"
    r"^(?:overall|both(?:[ _]sexes| genders)?|state-?wide|nation-?wide|national|sum|persons|combined|world|"
    r"gesamt|insgesamt|summe|bundesweit|landesweit|todos|tous)$"
)
_UNKNOWN_LABEL = re.compile(r"$|(unknown|unassigned|unallocated|missing|pending|other|out of|n/?a$|not )", re.I)
_DISEASE_NAME = re.compile(
    r"influenza|\bflu\b|gripp?e|covid|sars|\b(h?rsv|hmpv|hiv|tb|stec|ili|ari)\b|virus|vir[au]l|itis\b|[oa]sis\b|"
    r"(ella|coccus|bacter)\b|measles|mumps|pertussis|pox\b|fever|dengue|malaria|cholera|syphilis|chlamydia|gonorrh|"
    r"giardia|cryptospor|lyme|listeria|e\.? ?coli|pneumo|strep",
    re.I,
)
_COMPARISON = re.compile(
    r"\b((last|previous|prior|prev) (year|yr|season|week|wk|\d+ (weeks|years))|(year|week) (ago|before|earlier)|"
    r"same (week|period)|to date|ytd|cum|cumulative|running (total|sum)|expected|baseline|threshold|average|avg|mean|"
    r"median|percent|change|difference|vorjahr|vorwoche|vorsaison|(ano|semana) anterior)\b"
)
_BESIDE_COMPARISON = (
    PERIOD
    | QUANTITY
    | _set(
        "same time the of in for from vs versus on over s years yrs seasons three five ten historical historic "
        "seasonal epidemic alert state statewide national moving rolling all"
    )
)
_SYNDROME = re.compile(
    r"\bv\d+\b|^(bot like|cli|exposure|gi|hemr ill|injury|neuro|rash|records of interest|resp|shk coma)$"
)
# ESSENCE's fields, which run their words together, and what each is.
_FIELDS = {
    re.compile(r"\b(?:geography|hospital|facility)+(?:dhhs)?(region|state|zipcode|fips|hospital)(?:list)?\b"): r"\1",
    re.compile(r"^(?:medical ?grouping\w*|ccdd ?category|sub ?syndrome)\b"): "indicator",
    re.compile(r"\b(time(?=resolution)|data(?=count)|all(?=count))(resolution|count)\b"): r"\1 \2",
}
_PART = re.compile(r"(.*?)[ _.:]*(data[ _.]?count|all[ _.]?count|numerator|denominator)", re.I)
_PERCENT_OF = re.compile(r"[ _.]+(relative[ _.])?percent(age)?$", re.I)
PERCENTAGE, DATA_COUNT, ALL_COUNT = "percent", "Data Count", "All Count"
_TOKEN = re.compile(r"[a-z0-9]+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


def phrase(name: str) -> str:
    """'weekEnding_Date' → 'week ending date'."""
    spaced = _CAMEL.sub(" ", name[:200]).replace("%", " percent ").replace("#", " number ")
    if not spaced.isascii():
        spaced = "".join(sign for sign in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(sign))
    words = " ".join(_TOKEN.findall(spaced.lower()))
    for pattern, meaning in _FIELDS.items():
        words = pattern.sub(meaning, words)
    return words


def of(name: str) -> frozenset[str]:
    return frozenset(phrase(name).split())


def is_total(label: str) -> bool:
    return re.search(TOTAL_LABEL, label, re.I) is not None


def is_unknown(label: str) -> bool:
    return _UNKNOWN_LABEL.match(label) is not None


def names_disease(text: str) -> bool:
    return _DISEASE_NAME.search(text) is not None


def disease_named(text: str) -> str:
    """The word that names it, or nothing."""
    return next((word for word in text.split() if names_disease(word)), "")


def names_syndrome(text: str) -> bool:
    """A disease, one of ESSENCE's syndromes, or a definition with its version."""
    return names_disease(text) or _SYNDROME.search(phrase(text)) is not None


def stem_and_part(name: str) -> tuple[str, str]:
    """A numerator is a DATA_COUNT, and a denominator an ALL_COUNT. Any other name is all stem.

    >>> stem_and_part("MN_Olmsted All Count"), stem_and_part("dataCount"), stem_and_part("Overall count")
    (('MN_Olmsted', 'All Count'), ('', 'Data Count'), ('Overall count', ''))
    """
    match = _PART.fullmatch(name) if len(name) <= 200 else None
    if not match or not phrase(name).endswith(f" {phrase(match[2])}" if match[1] else phrase(match[2])):
        return name, ""
    return match[1], DATA_COUNT if match[2][:2].lower() in ("da", "nu") else ALL_COUNT


def is_denominator(name: str) -> bool:
    return stem_and_part(name)[1] == ALL_COUNT


def split_headings(headings: Sequence[str]) -> tuple[list[str], list[str]] | None:
    """The signal and the value of each, if they are a percent query's: a value's two counts, and its percentage."""
    split = [stem_and_part(one) if one[-5:].lower() == "count" else (one, "") for one in headings]
    if not {DATA_COUNT, ALL_COUNT} <= {part for stem, part in split if stem}:
        return None
    return [part or PERCENTAGE for _, part in split], [_PERCENT_OF.sub("", stem) for stem, _ in split]


def stems(headings: Sequence[str]) -> list[str]:
    return split[1] if (split := split_headings(headings)) else list(headings)


def is_period_field(heading: str) -> bool:
    """ESSENCE's, which dates the rows of a table."""
    return heading[:4].lower() == "time" and phrase(heading) == "time resolution"


def is_essence(headings: Sequence[str]) -> bool:
    """Whether they are those of one of its tables or time series. Its row fields come first."""
    first = {re.sub(r"[\s_.]", "", heading).lower() for heading in headings[:30]}
    return (
        any(map(is_period_field, headings))
        or any(re.fullmatch(r"geography(hospital)?(dhhs)?region|ccddcategory|medicalgrouping\w+", one) for one in first)
        or {"date", "count", "expected", "levels"} <= first
        or {"datacount", "allcount"} <= first
        or split_headings(headings[:30]) is not None
    )


def is_breakdown(label: str) -> bool:
    """A label such as 'Age group', in a column that says how the next column splits the cases."""
    return bool(of(label) & GROUP - {"group"}) and of(label) <= GROUP | {"by", "and", "years", "band", "category"}


def is_vintage(name: str) -> bool:
    return re.search(r"\b(as ?of|issue|vintage|version)\b", phrase(name)) is not None


def is_day_of_report(name: str) -> bool:
    return is_vintage(name) or re.search(r"\b(report|notif|received)", phrase(name)) is not None


def is_comparison(name: str) -> bool:
    """A column or a row that stands beside the regions, for comparison, and is none of them."""
    rest, matches = _COMPARISON.subn("", phrase(name))
    # Change Islands is a place.
    return matches > 0 and all(
        word in _BESIDE_COMPARISON or word[0].isdigit() or names_disease(word) for word in rest.split()
    )


def is_population(name: str) -> bool:
    return (
        re.fullmatch(
            r"((total|county|state|\d+) )?pop ?(ulation|estimate|data)? ?(\d+|size|estimate|total)?", phrase(name)
        )
        is not None
    )


def is_rate(name: str) -> bool:
    return bool(
        of(name) & RATE or re.search(r"\bper ?(\d|million|thousand|pop)|\b100 ?000\b|[a-z] ?100$", phrase(name))
    )


def is_seven_day(name: str) -> bool:
    return re.search(r"(?<!\d)(0?7|seven) ?(d\b|da|dma|tage)|\b(ma|avg|sum) ?7\b", phrase(name)) is not None


def spelling(text: str) -> str:
    """Without its case, spacing and joining marks."""
    return re.sub(r"[\s_-]+", " ", text.strip()).casefold()


def same(first: str, second: str) -> bool:
    return spelling(first) == spelling(second)


def among(text: str, others: Iterable[str]) -> bool:
    return any(same(text, other) for other in others)
