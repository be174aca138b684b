"""Capital: the LDA matrix, dependence, People-VaR, RAROC, insurance, Basel, and the back-test."""
