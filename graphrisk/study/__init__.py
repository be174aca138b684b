"""Loading a study, running it, and holding its results."""
