"""What intake does besides, where each location is planned."""
