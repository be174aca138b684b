"""From cells to the distribution of a year's loss."""
