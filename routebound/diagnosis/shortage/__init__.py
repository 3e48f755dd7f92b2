"""Why a PRP has no plan, where only several rules together show it: by the least shortage that any plan leaves."""
