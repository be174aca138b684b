# A bank's production unit, after Ebnöther 2002: ten processes as full graphs, and 93 from self-assessments alone.
format: 1
name: Production unit
description: An example. All its data are made up.
currency: CHF
levels: [0.5, 0.9, 0.95, 0.99, 0.999]
workflows: [../../process_models]
assessments: assessments.csv
losses: losses.csv
stress: [2, 4]

# One outage of the core system strikes many processes in the same year.
shocks:
  - id: core_banking_outage
    frequency: 0.1
    hits:
      - {tags: {factor: system_failure, system: core_banking}, probability: 0.7}

insurance:
  - {id: crime, covers: {event_type: [IF, EF]}, deductible: 500k, limit: 5m, haircut: 0.1}

raroc:
  total_revenue: 60m
  operating_costs: 42m
  hurdles: [0.1, 0.15, 0.2]
  revenues:
    process: {outgoing_payments: 400k, mortgage_origination: 300k, securities_settlement: 350k}

basel:
  gross_income:
    retail_banking: [31m, 33m, 34m]
    payment_and_settlement: [14m, 15m, 15m]
    agency_services: [10m, 10m, 11m]
  business_indicator: 66m
  euro_rate: 0.94
