"""The dashboard, the command and the Python API.

>>> result = analyse("demo", Settings(risk=1e-3))
>>> list(result.alarms.columns[:4])
['region', 'event', 'date', 'known_on']
"""

from mast_dashboard.process import collector_paused

with collector_paused():
    from mast_dashboard.analysis.analyse import analyse
    from mast_dashboard.analysis.result import Result
    from mast_dashboard.errors import SettingError
    from mast_dashboard.query.settings import Settings

__all__ = ["Result", "SettingError", "Settings", "analyse"]
