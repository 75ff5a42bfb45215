"""The account of each season: its wave, its peak, its total, and how the alarms did."""
