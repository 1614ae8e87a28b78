"""What the author of a unit or a section builds with: variables, limits, initial values and checks."""
