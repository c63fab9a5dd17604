"""The stages that improve layouts, and the plan that puts them in order."""
