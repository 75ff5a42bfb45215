"""From cells to a table: its header, what each column is for, and its places."""
