"""What leaves the site: the brief, the bulletin and the feed."""
