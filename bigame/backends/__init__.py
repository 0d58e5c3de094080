"""Mixed-integer solvers behind one interface."""
