"""Each hour's air from NASA POWER: ``service`` asks for it, ``cache`` keeps it, and ``reply`` reads it."""
