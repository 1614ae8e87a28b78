"""The tables of a case that are the same for every kind of resource and plant."""
