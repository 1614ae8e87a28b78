"""Running a built plant in other conditions."""
