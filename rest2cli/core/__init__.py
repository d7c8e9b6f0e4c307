"""What all else stands on: names, units and ranges; notes and errors; arrays; and the map over cores."""
