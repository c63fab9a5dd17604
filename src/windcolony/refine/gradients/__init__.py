"""The stages that follow gradients: the model's own, or differences."""
