"""What the readers of power grids share, and the parts of those that have several."""
