"""Candidate rules for the agency's level, replayed on past seasons."""
