"""Units of measure: their names, and the systems in which results are shown."""
