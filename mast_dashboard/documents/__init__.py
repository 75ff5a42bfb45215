"""What leaves the site: the brief and the feed."""
