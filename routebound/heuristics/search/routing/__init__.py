"""The routing engine: string removal and greedy reinsertion under simulated annealing."""
