"""Sentences, table rows and safe CSV, for every output."""
