"""How a method is run: its limits and ledger, its thread, and its child process."""
