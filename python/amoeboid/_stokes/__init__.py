"""Free swimming at one instant, or at a batch of them."""
