"""The calls that an issued report made, with all that it takes to make them again. They are stored as JSON."""

from datetime import date

from data_sources.dataset import FILE
from mast_core.situation import Activity, Category
from mast_dashboard.disclosure import Report, Subject, figure_digests
from mast_dashboard.query.settings import Settings
from mast_dashboard.query.values import Validated
from mast_dashboard.text.columns import latest_figure
from mast_dashboard.text.headlines import measure


class FrozenCall(Validated):
    """`alarm` is the date of the one that stood."""

    category: Category
    activity: Activity | None
    alarm: date | None


class FrozenRegion(Validated):
    """`latest` is as it was printed. `digest` is of its figures, and is never shown."""

    call: FrozenCall
    latest: str
    digest: str


class FrozenReport(Validated):
    """`settings` have every region's exclusions. `digest` is of all the figures that the calls could draw on."""

    subject: Subject
    measure: str
    settings: Settings
    last_date: date
    digest: str
    regions: dict[str, FrozenRegion]


class FrozenReports(Validated):
    reports: tuple[FrozenReport, ...]


def frozen(report: Report, settings: Settings) -> FrozenReport:
    whole, digests = figure_digests(report)
    regions = {
        row.region: FrozenRegion(call=call, latest=latest_figure(row, report), digest=digests.get(row.region, ""))
        for row in report.calls.itertuples()
        for known in [report.standings[row.region]]
        for call in [
            FrozenCall(category=row.category, activity=row.call.activity, alarm=known.alarm if known.stands else None)
        ]
    }
    return FrozenReport(
        subject=report.subject,
        measure=measure(report),
        settings=settings.changed(signal=tuple(one.name for one in report.signals)),
        last_date=report.last_date,
        digest=whole,
        regions=regions,
    )


def data_query(subject: Subject) -> dict[str, list[str]]:
    """What names these figures in a workspace, whatever it has saved since."""
    named = subject._asdict() | ({"source": ""} if subject.source == FILE else {})
    return {name: [value] for name, value in named.items() if value} | {
        "without": [name for name, value in named.items() if not value]
    }
