"""CDC's three diseases together: for one state, or side by side."""
