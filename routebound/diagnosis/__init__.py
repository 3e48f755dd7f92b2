"""Why an instance has no plan. Each reason is a proof."""
