"""Files: their encodings, tables, and results as text and JSON."""
