"""Sections that make power or heat from the geofluid."""
