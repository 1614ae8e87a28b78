"""Reading a solved model into a result."""
