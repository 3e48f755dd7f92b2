"""Tools that every part may use: files, the clock, memory, child processes and parameters."""
