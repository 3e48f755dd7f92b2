"""The default model under the rules of time, fleet and compartments, with a module for each rule."""
