"""Reports that are frozen as they were issued, and set beside today's view of the same weeks."""
