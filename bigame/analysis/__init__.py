"""Questions that take many solves: damage curves, fortification and batches. Each works for every game."""
