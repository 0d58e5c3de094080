"""The front door and its data: game, problem, method, run, result."""
