"""Sections that condense a turbine's exhaust and carry its heat away."""
