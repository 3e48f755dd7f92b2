"""The data of the three problems, their plans, and generators of instances."""
