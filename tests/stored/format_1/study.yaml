# Made-up figures, with nearly every key of format 1.
format: 1
name: Stored study
description: A payments desk in Zürich.
currency: CHF
unit: 1
levels: [0.99, 0.999]
frequency_classes: {monthly: [10, 14]}
factors: {mis_selling: CPBP}
workflows: [transfer.yaml]
assessments:
  file: assessments.csv
  encoding: utf-8
  decimal: "."
  columns: {process: unit}
losses:
  file: losses.csv
  amount: gross
  date: booked
  date_order: dmy
  net: true
  collection_threshold: 100
  period_years: 4
  from_year: 2020
  exchange_rates: {EUR: 0.95}
  price_index: {2020: 100, 2021: 101, 2022: 103, 2023: 105}
  price_year: 2023
cells:
  - id: premises
    process: buildings
    node: vault
    factor: catastrophe
    event_type: DPA
    business_line: retail_banking
    cause: external
    tags: {site: north}
    frequency: {family: negative_binomial, mean: 0.5, variance: 0.8}
    severity: {family: lognormal, mu: 8, sigma: 1, above: 500}
fit:
  by: [event_type]
  only: {event_type: [EF]}
  families: [lognormal]
  method: likelihood
  frequency: poisson
  unrecorded: exclude
calibration: {model: lognormal, method: joint, tail: auto}
credibility: {prior_years: 5}
stress: [2]
threshold: 50
shocks:
  - id: flood
    frequency: 0.05
    hits:
      - {cell: premises, probability: 0.9, severity: {family: exponential, mean: 20k}}
      - {tags: {factor: error}, probability: 0.5}
copula: {family: student_t, degrees_of_freedom: 4, by: event_type, groups: [EDPM, IF], correlation: 0.3}
joint: {by: event_type, groups: [EDPM, DPA], level: 0.99, points: 32}
insurance:
  - id: crime
    covers: {event_type: [IF]}
    deductible: 1000
    limit: 50k
    annual_deductible: 500
    annual_limit: 100k
    haircut: 0.1
scenarios:
  - id: growth
    name: More transfers, fewer returns
    changes:
      - {process: transfer, volume_times: 1.1}
      - {process: transfer, node: check, branches: {enter: 0.05}}
      - {cell: transfer.send.fraud, frequency_times: 2, loss_times: 1.5}
controls:
  cost_of_capital: 0.1
  budget: 5000
  improvements:
    - id: sharper
      name: A sharper check
      cost: 1000
      changes: [{process: transfer, node: check, detects: {error: 0.9}}]
people: {event_types: [IF, CPBP, EDPM]}
raroc:
  people_revenue: 40k
  hurdles: [0.15]
  revenues: {process: {transfer: 90k}}
basel:
  gross_income: {payment_and_settlement: [1m, 1.1m, 1.2m]}
  business_indicator: 2m
  annual_losses: [20k, 30k, 25k, 40k, 35k]
  loss_multiplier: true
  euro_rate: 0.95
group_by: [cause]
seed: 7
years: 2000
bootstrap: 0
tolerance: 0.01
