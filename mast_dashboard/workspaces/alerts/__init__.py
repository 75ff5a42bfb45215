"""What is news to a workspace's channels, and sending it."""
