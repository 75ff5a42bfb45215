"""Whether a column's labels are counties' FIPS codes."""

from data_sources.files import column_vocabulary as vocabulary
from data_sources.files.read.region_names import county_fips, real_places


def are_county_codes(labels: list[str], heading: str) -> bool:
    named, real = vocabulary.of(heading), real_places(labels)
    codes = [code for label in real if (code := county_fips(label))]
    if named & vocabulary.LOCAL or len(codes) <= 0.8 * len(real):
        return False
    # Nearly all counties have odd codes, and ZIP codes do not.
    odd = sum(int(code) % 2 == 1 and int(code[2:]) <= 840 for code in codes)
    return bool(named & (vocabulary.FIPS | vocabulary.COUNTY)) or odd >= 0.85 * len(codes)
