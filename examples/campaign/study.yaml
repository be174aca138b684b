# A small payments unit before its first self-assessment. All data here are made up.
format: 1
name: Payments unit
currency: CHF
workflows: [transfers.yaml]
losses: {file: losses.csv, period_years: 3}

# The campaign writes this file when it closes.
assessments: assessments.csv

# A loss as a share of its maximum. There are too few recorded losses to calibrate it.
normalised_severity: {family: lognormal, mu: -2.5, sigma: 1.1}
