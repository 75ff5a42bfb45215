"""Each table's columns: their types as JSON Schema, and what they mean. Links are relative to docs/."""

from typing import Any, NamedTuple

Schema = dict[str, Any]

STRING: Schema = {"type": ["string", "null"]}
DATE, TIME = STRING | {"format": "date"}, STRING | {"format": "date-time"}
NUMBER: Schema = {"type": ["number", "null"]}
INTEGER: Schema = {"type": ["integer", "null"]}
BOOLEAN: Schema = {"type": "boolean"}
LIST: Schema = {"type": "array", "items": {"type": "string"}}

# Only a file that can be added up has these.
OPTIONAL_COLUMNS: tuple[str, ...] = ("parent", "parent_status", "parent_standing")
# And only a workspace with a level has these.
OPTIONAL_COLUMNS += ("agency_level", "agency_level_since", "agency_rule")


class Described(NamedTuple):
    """Columns that share one description."""

    meaning: str
    schemas: dict[str, Schema]


def described(meaning: str, /, **schemas: Schema) -> Described:
    return Described(meaning, schemas)


CODE = described("the region's FIPS code, or else the publisher's or the file's own, as text", code=STRING)
STATUS = (
    described(
        "the full name; `state`, `territory`, `county`, `hsa`, `country`, `total` or `other`",
        region=STRING,
        kind=STRING,
    ),
    described(
        "see [reading a call](dashboard.md#reading-a-call)",
        status=STRING,
        trend=STRING,
        activity=STRING,
        activity_level=STRING,
        standing=STRING,
    ),
    described(
        "the date of an onset that has not ended, and [about when its rise began](realtime.md#7-when-the-rise-began)",
        since=DATE,
        rise_began=DATE,
    ),
    described("when the last wave ended; the region's newest report", last_end=DATE, last_report=DATE),
    described(
        "growth per day, 0.02 being 2%, with its 95% interval",
        growth_rate=NUMBER,
        growth_low=NUMBER,
        growth_high=NUMBER,
    ),
    described(
        "the same as doubling times; missing unless the region is [rising now](situation.md#growth-rate)",
        doubling_days=NUMBER,
        doubling_low=NUMBER,
        doubling_high=NUMBER,
    ),
    described("now; `nearness` is their ratio, unless growing", statistic=NUMBER, threshold=NUMBER, nearness=NUMBER),
    described(
        "the latest week as reported, its rate, and the week 52 weeks before",
        latest=NUMBER,
        per_100k=NUMBER,
        year_ago=NUMBER,
    ),
    described("the week before `latest`, as reported", week_before=NUMBER),
    described(
        "from 0 to 1: [that the next two weeks total more than the last two](situation.md#chance-of-a-rise)",
        chance_of_rise=NUMBER,
    ),
    described(
        "[what `latest` will become](unfinished.md#nowcast), with its 90% interval; missing without vintages",
        nowcast=NUMBER,
        nowcast_low=NUMBER,
        nowcast_high=NUMBER,
    ),
    described(
        "what [unconfirmed waves](realtime.md#5-threshold) have multiplied the threshold by", threshold_factor=NUMBER
    ),
    described("which raised the alarm that stands: that for `growth`, or for an `excess` of small counts", test=STRING),
    described(
        "where [counts are small](small-counts.md): a week's baseline, and the range of 95% of usual weeks",
        expected=NUMBER,
        usual_low=NUMBER,
        usual_high=NUMBER,
    ),
    described(
        "from 0 to 1: [the hospitals that reported](unfinished.md#hospitals-that-did-not-report) `latest`, where known",
        share_reporting=NUMBER,
    ),
    described("how much of `latest` is jumps that the test did not use", set_aside=NUMBER),
    described(
        "see [late and doubtful reports](dashboard.md#late-and-doubtful-reports)",
        provisional=BOOLEAN,
        completeness=NUMBER,
        if_revised=STRING,
        warning=STRING,
    ),
    described(
        "only for a file that can be added up: where the region cannot be judged, the nearest one above it that can",
        parent=STRING,
        parent_status=STRING,
        parent_standing=STRING,
    ),
    described(
        "only in `status` of a workspace with [a level](workspaces.md#the-agencys-level): `on`, `off`, or empty where "
        "it cannot be judged; the week that it came on; the rule",
        agency_level=STRING,
        agency_level_since=DATE,
        agency_rule=STRING,
    ),
)
SERIES = (
    described("the full name; the day, or the week's last", region=STRING, date=DATE),
    described("as reported, with nothing set aside", value=NUMBER),
    described("[what the latest figure will become](unfinished.md#nowcast), in weekly data", nowcast=NUMBER),
    described("missing until the region can be tested", statistic=NUMBER, threshold=NUMBER),
    described("whether an alarm stood", in_alarm=BOOLEAN),
)
ALARMS = (
    described("the full name; `onset` or `end`", region=STRING, event=STRING),
    described("the day the statistic crossed", date=DATE),
    described(
        "the date of the last report that this took, not of its publication. For `realtime` it is `date`", known_on=DATE
    ),
    described("the day after the statistic last stood at zero", change_date=DATE),
    described("at the crossing; for an end, those of the test for ends", statistic=NUMBER, threshold=NUMBER),
    described("the SD of the daily ratio", sigma=NUMBER),
    described(
        "why an onset may not be a wave's: a possible backlog, a break in reporting, or a δl under 1", warning=STRING
    ),
    described("`growth`, or an [`excess`](small-counts.md) of small counts, which has no `sigma`", test=STRING),
)
WATCHLIST = (
    described(
        "the series with the strongest evidence in the entry. `group` is missing for everyone",
        signal=STRING,
        region=STRING,
        group=STRING,
    ),
    described(
        "`new`, `continuing` or `near`; the date of its first alarm that still stands", standing=STRING, since=DATE
    ),
    described("that series' last seven days, and what was expected of a week", latest=NUMBER, expected=NUMBER),
    described("its place in the list, from 1; the evidence, in SDs", rank=INTEGER, strength=NUMBER),
    described(
        "that series' level, for a file; why it is listed: `growth`, `excess` or `any-case`", level=STRING, test=STRING
    ),
    described("every place and group that it takes in, in the order of their alarms", regions=STRING, groups=STRING),
)
CHANGES = (
    described("the full name; what became of its alarm, or else its new standing", region=STRING, change=STRING),
    described(
        "the alarm's date now, or its end's; for a new standing, the last date of the data. Missing if `withdrawn`",
        date=DATE,
    ),
    described("the date that a `moved` or `withdrawn` alarm had", was=DATE),
    described("the standing then, and now", standing_was=STRING, standing_now=STRING),
)
FORECAST = (
    described("the full name; the week's last day", region=STRING, date=DATE),
    described("in the signal's own unit", median=NUMBER),
    described("the 90% interval; the 50% interval", low=NUMBER, high=NUMBER, low_50=NUMBER, high_50=NUMBER),
    described("the day that the forecast came out", published=DATE),
)
NOTES = (
    described("the report's", region=STRING, date=DATE),
    described(
        "`spread` over the silent days before it; a gap, if `silent` (a zero) or `missing`; set aside, if "
        "`negative`, a `jump`, `after-silence`, at a `break` or `thin` (a share of far fewer than usual); "
        "no evidence, if `coverage` (hospitals' reporting explains its change); "
        "or a `drop`, which cannot end an alarm by itself",
        reason=STRING,
    ),
    described("how many days it covers", days=INTEGER),
)
BY_RISK = (
    described("R, and the number of onsets at that R", risk=NUMBER, onsets=INTEGER),
    described("the last one's date, and whether that alarm still stands", latest_onset=DATE, open=BOOLEAN),
)
BACKTEST = (
    described("the method's id; R, for MAST", method=STRING, risk=NUMBER),
    described(
        "for a rival: its cut-off, its re-arming rule, and whether that cut-off is its usual one",
        cutoff=NUMBER,
        rearm_days=INTEGER,
        stock=BOOLEAN,
    ),
    described(
        "how it did between waves",
        quiet_days=INTEGER,
        false_alarms=INTEGER,
        realised_risk=NUMBER,
        realised_low=NUMBER,
        realised_high=NUMBER,
        left_on=NUMBER,
    ),
    described(
        "how it did in them", waves=INTEGER, caught=NUMBER, mean_delay=NUMBER, alarms_per_wave=NUMBER, early_ends=NUMBER
    ),
)
COMPARISON = (
    described("its id, its name, and its rule in words", method=STRING, name=STRING, description=STRING),
    described("the `risk` asked for: each method is read where it realises that", realised_risk=NUMBER),
    described("there, interpolated between its rows of `backtest`", mean_delay=NUMBER, caught=NUMBER),
)
SEASON = (
    described("the full name; the season, as `2025-26`", region=STRING, season=STRING),
    described(
        "the date of the alarm for the wave that made the peak; the first vintage to show it, if there is one",
        onset=DATE,
        first_called=DATE,
    ),
    described("the last day of the peak's week, and its figure. Missing while it rises", peak_date=DATE, peak=NUMBER),
    described("the sum of the counts reported, whatever `status` is. Shares and rates have none", total=NUMBER),
    described(
        "by **total**, 1 being the largest, among this and the earlier complete seasons; how many those are. "
        "Missing unless the season is complete",
        rank=INTEGER,
        rank_of=INTEGER,
    ),
    described(
        "the same by **peak**, where `peak_status` is `peak` or `so-far`", peak_rank=INTEGER, peak_rank_of=INTEGER
    ),
    described(
        "`complete`, or [any of](season.md#marks) `unfinished`, `break`, `partial`, `gaps` and `hidden`; "
        "`peak`, `so-far`, `rising`, `uncertain`, `backlog`, `none` or `hidden`",
        status=STRING,
        peak_status=STRING,
    ),
    described(
        "the season's first and last day; how many of its weeks were reported in full",
        first_day=DATE,
        last_day=DATE,
        weeks=INTEGER,
    ),
    described(
        "the weeks that both this season and the one before have in full; the change in their total, -0.3 being 30% "
        "fewer; `smaller` or `larger`, where [what is missing could not change that](season.md#the-year-before)",
        same_weeks=INTEGER,
        change=NUMBER,
        size=STRING,
    ),
    described(
        "about when the rise behind `onset` began; days from `first_called`, or else `onset`, to `peak_date`",
        rise_began=DATE,
        lead_days=INTEGER,
    ),
    described(
        "the season's onsets, and those that [hindsight](record.md#definitions) finds false; the waves that it finds, "
        "and those with an onset",
        alarms=INTEGER,
        false_alarms=INTEGER,
        waves=INTEGER,
        waves_caught=INTEGER,
    ),
    described("any doubt about the onset or the peak", warning=STRING),
)
THEN_AND_NOW = (
    described("the report's number; the region's full name", report=INTEGER, region=STRING),
    described("whose figures these are", source=STRING, level=STRING, signal=STRING, group=STRING),
    described("the last day of the figures that the report rested on", date=DATE),
    described(
        "as issued: the call; its activity; the date of the alarm that stood; the latest week, as it was printed",
        category_then=STRING,
        activity_then=STRING,
        alarm_then=DATE,
        latest_then=STRING,
    ),
    described(
        "the same of those weeks, on today's figures, settings and exclusions",
        category_now=STRING,
        activity_now=STRING,
        alarm_now=DATE,
        latest_now=STRING,
    ),
    described(
        "where the call has changed, one or more of [the causes](issued.md#then-and-now); the same in words",
        cause=STRING,
        why=STRING,
    ),
)
REVISIONS = (
    described(
        "the first vintage to show the onset, and the date that it had there",
        region=STRING,
        called_on=DATE,
        known_on=DATE,
    ),
    described("that date had been published before, with no alarm", backdated=BOOLEAN),
    described(
        "`kept`, `moved` or `withdrawn` in the newest vintage; `unjudged` if it was first shown there, or is no "
        "longer covered",
        fate=STRING,
    ),
    described("its date in the newest vintage", revised_known_on=DATE),
    described(
        "from the first vintage that reached that date to `called_on`: what revisions cost. It can be negative",
        days_late=NUMBER,
    ),
    described("from that date itself to `called_on`, which adds the wait for publication", days_after_known=NUMBER),
)
SOURCES = (
    described(
        "its name as a setting and in words, and its terms", id=STRING, title=STRING, credit=STRING, licence=STRING
    ),
    described("those it offers: lists in JSON, and joined by spaces in CSV", signals=LIST, levels=LIST),
    described("`daily` or `weekly`; whether it is still published", cadence=STRING, live=BOOLEAN),
    described(
        "its newest report, and when its oldest file was fetched. Missing until it has been",
        last_date=DATE,
        fetched_at=TIME,
    ),
    described("what went wrong with its last refresh", problem=STRING),
)
REPLAY = (described("the day of the vintage, or the week's last day where there are none", as_of=DATE),)
SIDE_BY_SIDE = (described("whose figures these are. They come after `kind`", source=STRING, signal=STRING),)
REHEARSAL = (
    described("the full name; the rule as it is written; as `2025-26`", region=STRING, rule=STRING, season=STRING),
    described("the weeks that were scored, and those with the rule on", weeks=INTEGER, weeks_in_force=INTEGER),
    described("of `total`, in the weeks in force, from 0 to 1", share=NUMBER),
    described(
        "from the start of the spell that held the peak. If the rule was off then: minus the weeks until it came on, "
        "or empty if it did not",
        weeks_before_peak=INTEGER,
    ),
    described("its starts and its liftings", flips=INTEGER),
    described("the last day of the first week in force, and of the highest week", first_on=DATE, peak_date=DATE),
    described("empty where there was no peak", on_at_peak={"type": ["boolean", "null"]}),
    described("what the rules are scored on, and its final sum if it is a count", measure=STRING, total=NUMBER),
    described("every week of the season was scored, and has a figure", is_whole=BOOLEAN),
    described(
        "`published`, `revised` or `mixed`; the weeks with no vintage; those that kept the state of the week before",
        figures=STRING,
        weeks_as_revised=INTEGER,
        weeks_without_release=INTEGER,
    ),
)
FALSE_ALARMS = (described("the full name; the onset's date", region=STRING, known_on=DATE),)
MISSED_WAVES = (
    described("the full name; the dates of its low point and its peak", region=STRING, trough=DATE, peak=DATE),
    described("it began while an earlier alarm stood", under_alarm=BOOLEAN),
)
