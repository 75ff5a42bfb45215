"""What a reader may see, decided in one place: `disclose` makes a Report of a Result, and outputs use only that."""

from mast_dashboard.analysis.changes import ANNOUNCED, RECENT, Change, Changes, Kind, Standing, alarm_now
from mast_dashboard.analysis.level_risk import level_risk
from mast_dashboard.analysis.scan import Plan, Scan
from mast_dashboard.analysis.status import has, standing, status_table, warning
from mast_dashboard.analysis.weekly import COMBINED
from mast_dashboard.disclosure.agency_level import AgencyLevel, Condition
from mast_dashboard.disclosure.annotations import (
    NO_ANNOTATIONS,
    Annotations,
    Note,
    OfTheDay,
    PlacedNote,
    SavedExclusion,
)
from mast_dashboard.disclosure.catalogue import Catalogue
from mast_dashboard.disclosure.forecast import WeeksAhead, weeks_ahead
from mast_dashboard.disclosure.past import CalendarWeeks, calendar_weeks, days_first_called, figure_digests, past_alarms
from mast_dashboard.disclosure.policy import Policy, RestrictedError
from mast_dashboard.disclosure.region import RegionDetail
from mast_dashboard.disclosure.relatives import at_level, groups_of, parents_calls, total_of, wider_levels
from mast_dashboard.disclosure.report import Report, disclose
from mast_dashboard.disclosure.subject import Subject

__all__ = [
    "ANNOUNCED",
    "COMBINED",
    "NO_ANNOTATIONS",
    "RECENT",
    "AgencyLevel",
    "Annotations",
    "CalendarWeeks",
    "Catalogue",
    "Change",
    "Changes",
    "Condition",
    "Kind",
    "Note",
    "OfTheDay",
    "PlacedNote",
    "Plan",
    "Policy",
    "RegionDetail",
    "Report",
    "RestrictedError",
    "SavedExclusion",
    "Scan",
    "Standing",
    "Subject",
    "WeeksAhead",
    "alarm_now",
    "at_level",
    "calendar_weeks",
    "days_first_called",
    "disclose",
    "figure_digests",
    "groups_of",
    "has",
    "level_risk",
    "parents_calls",
    "past_alarms",
    "standing",
    "status_table",
    "total_of",
    "warning",
    "weeks_ahead",
    "wider_levels",
]
