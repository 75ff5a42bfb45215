"""What was reported: files in, one Dataset type out."""
