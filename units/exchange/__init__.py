"""The inside of a counter-current exchanger: its two sides, its zones, and the temperatures along it."""
