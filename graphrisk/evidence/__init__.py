"""Assessment tables and loss histories."""
