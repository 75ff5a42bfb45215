"""Who may use a shared site: its users, how they prove it, and who is asking now."""
