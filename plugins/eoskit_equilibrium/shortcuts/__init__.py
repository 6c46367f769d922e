"""Flashes of a composition that comes often, from starts in regions that full flashes have checked."""
