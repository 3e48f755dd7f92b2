"""The data of the three problems, their plans, and generators of instances."""

from routebound.common.moved_modules import keep_old_names

keep_old_names()
