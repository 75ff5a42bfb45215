"""Joins the data and the mathematics. Every output reads the Result made here."""
