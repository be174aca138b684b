"""What drives the figures: contributions, RiSC, and how far the figures can be trusted."""
