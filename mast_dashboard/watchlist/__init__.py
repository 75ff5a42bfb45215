"""One ranked list of what needs attention, over every condition, place and group."""
