"""From cells to dates, weeks and numbers."""
