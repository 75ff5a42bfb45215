"""Every setting, parsed once for flags, addresses and the API."""
