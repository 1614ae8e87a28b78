"""Initialisation: from the wiring and the specifications to a value for every variable."""
