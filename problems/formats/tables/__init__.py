"""Tables of stops, vehicles and distances, as people keep them."""
