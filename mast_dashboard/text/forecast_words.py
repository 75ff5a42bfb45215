"""The hub's forecast in words: what it says, whose it is, and whether it is old or missing."""

from mast_dashboard.disclosure import WeeksAhead
from mast_dashboard.text import words


def forecast_sentence(ahead: WeeksAhead, region: str) -> str:
    if not ahead.is_offered:
        return ""
    weeks = ahead.unreported(region)
    if ahead.forecast is None:
        return " ".join(forecast_warnings(ahead))
    whose = f"{ahead.forecast.credit}, published on {words.day(ahead.forecast.published)}"
    if ahead.rows([region]).empty:
        return " ".join([f"There is no forecast for {region} from {whose}.", *ahead.notes])
    if ahead.is_overtaken(region):
        return " ".join(
            [f"The reports have overtaken the newest forecast, so it is not shown: it is from {whose}.", *ahead.notes]
        )
    if weeks.empty:
        return " ".join([f"The newest forecast is too old to show: it is from {whose}.", *ahead.notes])
    last = weeks.iloc[-1].round()
    median, low, high = (words.number(last[name]) for name in ("median", "low", "high"))
    says = f"{median} in the week to {words.short_day(last.name, ahead.last_report)} (90%: {low} to {high})"
    return " ".join([f"{'Old forecast' if ahead.is_old else 'Forecast'}: {says}, from {whose}.", *ahead.notes])


def forecast_warnings(ahead: WeeksAhead) -> list[str]:
    """For a table of the forecast."""
    if not ahead.is_offered:
        return ["There is no forecast of these data. CDC's hubs forecast the states' hospital admissions."]
    if ahead.forecast is None:
        return list(ahead.notes) or [f"No recent forecast was found, as of {words.day(ahead.day)}."]
    old = (
        f"This forecast is old: it was published on {words.day(ahead.forecast.published)}, and no newer one was found."
    )
    return [*([old] if ahead.is_old else []), *ahead.notes]
