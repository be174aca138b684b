"""Results as HTML, Excel and figures."""
