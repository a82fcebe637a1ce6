"""The inventory model: demand, ordering, consolidation and simulation, on arrays alone."""
