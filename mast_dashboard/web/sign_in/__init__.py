"""Signing in to a shared site: who a request is from, the provider, and the pages for an account."""
