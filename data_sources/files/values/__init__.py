"""From a table to signals: groups, totals, cadence and the type of the values."""
