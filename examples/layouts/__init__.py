"""Plants wired by hand from units. Each script's ``build`` gives its model."""
