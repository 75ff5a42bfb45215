"""Getting publishers' files into the cache, and keeping them fresh."""
