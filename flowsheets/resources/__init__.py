"""Sections that produce the geofluid and take it back."""
