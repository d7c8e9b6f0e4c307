"""Reading the tables that people have: delimited text, AERONET, NSRDB and SURFRAD."""
