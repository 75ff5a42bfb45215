"""The map and small charts as SVG, for table rows and for the brief."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup

from mast_core.arrays import Floats
from mast_dashboard.charts import amounts, style
from mast_dashboard.charts.agency_level import level_height, periods_in
from mast_dashboard.charts.maps import Map
from mast_dashboard.charts.timespan import flagged_periods, shown_span
from mast_dashboard.disclosure import AgencyLevel, RegionDetail, Report
from mast_dashboard.query.settings import View
from mast_dashboard.text.labels import SET_ASIDE
from mast_dashboard.text.templates import render

SPARK_WEEKS, SPARK_WIDTH, SPARK_HEIGHT = 26, 84, 24
LEFT, RIGHT, COUNTS_TOP, COUNTS_FOOT, STATISTIC_TOP, STATISTIC_FOOT = 52, 474, 20, 120, 146, 196


def sparklines(report: Report, regions: list[str]) -> dict[str, str]:
    """Each region's last half year as an SVG path, scaled from zero to its own peak."""
    weeks = _without_sag(report, regions).iloc[-SPARK_WEEKS:].clip(lower=0)
    heights = (weeks / weeks.max().where(lambda peak: peak > 0, 1)).to_numpy()
    x = np.linspace(1, SPARK_WIDTH - 1, len(weeks))
    return {
        name: svg_path(x, SPARK_HEIGHT - 2 - (SPARK_HEIGHT - 4) * heights[:, place])
        for place, name in enumerate(regions)
    }


def curve_picture(weeks: Floats, expected: float) -> str:
    """A whole SVG file: a bar for each week, and a line at what was expected."""
    width, height = 4 * SPARK_WEEKS, SPARK_HEIGHT + 6
    scale = (height - 2) / (np.nanmax([*weeks, expected, 0]) or 1)
    tops = np.nan_to_num(np.maximum(weeks, 0)) * scale
    bars = "".join(f"M{width - 4 * back - 2} {height}v-{top:.1f}" for back, top in enumerate(tops[::-1]) if top)
    line = "" if np.isnan(expected) else f"M0 {height - 0.5 - expected * scale:.1f}h{width}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">'
        f'<path d="{bars}" stroke="#14557b" stroke-width="3"/>'
        f'<path d="{line}" stroke="#2e7d5a" stroke-dasharray="2"/></svg>'
    )


def _without_sag(report: Report, regions: list[str]) -> pd.DataFrame:
    """Weekly figures. A bare line would show a week that is still being reported as a fall."""
    weeks = report.weeks(regions)
    is_open = report.is_incomplete(weeks.index)
    return weeks.mask((weeks < weeks.shift()) & is_open[:, None])


def map_drawing(drawn: Map, font_size: int = 15) -> Markup:
    return render(
        "parts/map.html",
        style=style,
        font_size=font_size,
        places=drawn.places,
        frame=drawn.frame,
        borders=svg_path(*drawn.borders.T) if drawn.borders is not None else "",
    )


def region_drawing(detail: RegionDetail, view: View, rule: AgencyLevel | None) -> Markup:
    """Weekly figures above, and the statistic with its threshold below."""
    report, span = detail.report, shown_span(detail.report, view)
    factors, suffix = amounts.unit(report, [detail.name], view)
    counts = _without_sag(report, [detail.name])[detail.name].loc[span.first : span.last] * factors[detail.name]
    series = detail.series().loc[span.first : span.last]
    level = level_height(rule, report) * factors[detail.name]
    peak = max(float(counts.max()) if counts.max() > 0 else 1.0, level)
    ceiling = style.THRESHOLDS_SHOWN * np.nan_to_num(series.threshold.max(), nan=1)
    x = partial(span.positions, left=LEFT, right=RIGHT)

    def line(values: pd.Series, top: int, foot: int, highest: float) -> str:
        return svg_path(x(values.index), foot - (foot - top) * values.clip(0, highest).to_numpy(float) / highest)

    waves = detail.waves().assign(end=lambda table: table.end.fillna(span.last))
    waves = waves[(waves.end >= span.first) & (waves.onset <= span.last)]
    ticks = span.month_ticks(most=6)
    notes = report.notes[report.notes.reason.isin([*SET_ASIDE, "drop"])]
    return render(
        "parts/drawing.html",
        name=detail.name,
        shows_evidence=detail.shows_evidence,
        style=style,
        suffix=suffix,
        peak=peak,
        level=level and round(COUNTS_FOOT - (COUNTS_FOOT - COUNTS_TOP) * level / peak, 1),
        level_on=[x(period) for period in periods_in(rule, report, span)] if rule else [],
        box=(LEFT, RIGHT, COUNTS_TOP, COUNTS_FOOT, STATISTIC_TOP, STATISTIC_FOOT),
        counts=line(counts, COUNTS_TOP, COUNTS_FOOT, peak),
        statistic=line(series.statistic, STATISTIC_TOP, STATISTIC_FOOT, ceiling),
        threshold=line(series.threshold, STATISTIC_TOP, STATISTIC_FOOT, ceiling),
        waves=zip(x(waves.onset), x(waves.end), waves.onset >= span.first, strict=True),
        flagged_periods=[
            (*x([first, last]), name) for first, last, name in flagged_periods(report, [detail.name], span)
        ],
        set_aside=x(notes.date[notes.date.between(*span)]),
        ticks=zip(x(ticks), ticks.strftime("%b %Y"), strict=True),
    )


class Strip(NamedTuple):
    """A small chart as a whole SVG file, which a page shows as an image and a document holds inline."""

    svg: Markup
    description: str


def strip(template: str, description: str, **values: Any) -> Strip:
    return Strip(render(template, style=style, description=description, **values), description)


def svg_path(x: Floats, y: Floats) -> str:
    """A missing value lifts the pen."""
    present = ~np.isnan(y)
    continues = np.append(False, present[:-1])[: len(y)]
    points = zip(x[present].tolist(), y[present].tolist(), continues[present].tolist(), strict=True)
    return "".join(f"{'L' if joined else 'M'}{across:.1f},{down:.1f}" for across, down, joined in points)
