"""Resources, plants and cooling systems wired from units, and the case that selects and solves them."""
