"""Which condition each of the labels in CDC's weekly tables counts, and whether it counts all of it or a part."""

import re
from typing import NamedTuple

from data_sources.regions import spelling_key

# Last terms of a label that divide a condition's cases, each with what they are divided by.
PARTS = {
    "confirmed": "status",
    "probable": "status",
    "imported": "origin",
    "indigenous": "origin",
    "dengue": "severity",
    "dengue-like illness": "severity",
    "severe dengue": "severity",
}
# Terms that leave a condition whole, and headings over different diseases.
WHOLES = ("total", "all ages", "all serotypes", "all serogroups")
HEADINGS = ("arboviral diseases", "ehrlichiosis and anaplasmosis")
# The names of conditions whose wording has changed over the years, or is too long for a headline, and those wordings.
NAMES = {
    "Botulism (wound or unspecified)": ("Botulism, Other (wound & unspecified)",),
    "Carbapenemase-producing organisms (CPO)": (),
    "Dengue": ("Dengue virus infections",),
    "Hansen's disease": ("Leprosy (Hansen's disease)",),
    "Hepatitis A": ("Hepatitis A, acute",),
    "Hepatitis B (acute)": ("Hepatitis, B, acute",),
    "Hepatitis B (perinatal)": ("Hepatitis B, perinatal infection",),
    "Hepatitis C (perinatal)": ("Hepatitis C, perinatal infection",),
    "Measles": (),
    "Novel influenza A": ("Novel Influenza A virus infections",),
    "Salmonella Paratyphi infection": (),
    "Salmonellosis (non-typhoidal)": (
        "Salmonellosis (excluding Salmonella Typhi infection and Salmonella Paratyphi infection)",
        "Salmonellosis (excluding S. Typhi infection and S. Paratyphi infection)",
    ),
    "Varicella": ("Varicella disease", "Varicella morbidity"),
    "Vibriosis": (
        "Vibriosis (any species of the family Vibrionaceae, other than toxigenic Vibrio cholerae O1 or O139)",
    ),
}
# Those that keep their capital within a sentence.
PROPER_NOUNS = re.compile(
    r"(Anaplasma|Candida|Chapare|Crimean|Cronobacter|Ebola|Ehrlichia|Guanarito|Haemophilus|Hansen|Jamestown|Junin|La"
    r"|Lassa|Lujo|Machupo|Marburg|Oropouche|Powassan|Q|Rift|Sabia|Salmonella|Shiga|St|West|Zika)\b|\w[A-Z]"
)


def _key(text: str) -> str:
    """Without case, spacing or punctuation, but for the signs that tell one age group from another."""
    return spelling_key(re.sub("[<>≤≥]", lambda sign: f"sign{ord(sign[0])}", text))


_NAMES_BY_KEY = {_key(text): name for name, others in NAMES.items() for text in (name, *others)}


class Label(NamedTuple):
    """`key` is the same for every spelling of the condition. `part` is empty if the label counts all its cases."""

    key: str
    condition: str
    part: str


def parse(label: str) -> Label:
    """A label that no rule knows is a condition of its own. Names have no commas, so that a list of them is clear."""
    head, *terms = (" ".join(term.split()) for term in re.split(r",(?![^()]*\))", label))
    if terms and head.casefold() in HEADINGS:
        head, *terms = terms
    terms = [term for term in terms if term and term.casefold() not in WHOLES]
    part = terms.pop().casefold() if terms and terms[-1].casefold() in PARTS else ""
    name = f"{head} ({'; '.join(map(within_sentence, terms))})" if terms else head
    name = _NAMES_BY_KEY.get(_key(name), name.replace(",", ";"))
    return Label(_key(name), name, part)


def within_sentence(name: str) -> str:
    return name if PROPER_NOUNS.match(name) else name[:1].lower() + name[1:]


def measure(condition: str) -> str:
    """Its plural, for headlines."""
    name = within_sentence(condition)
    return f"{name.removesuffix('mortality')}deaths" if name.endswith(" mortality") else f"{name} cases"
