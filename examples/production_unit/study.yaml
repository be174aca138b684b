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
