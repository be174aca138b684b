# Made-up figures, with nearly every key of format 1.
format: 1
id: transfer
name: Money transfer
description: From the order to the booking.
business_line: payment_and_settlement
owner: Payments team <payments@example.com>
second_assessor: Internal audit
volume: 900
volume_assumed: false
hours_per_year: 200
tags: {system: core}
resources:
  clerks: {name: Clerks, capacity: 2, cost: 90k}
deadline: {minutes: 120, loss: 50}
nodes:
  begin: {kind: start}
  enter:
    name: Enter the order
    description: A clerk keys it in.
    resource: clerks
    minutes: {family: exponential, mean: 10}
    tags: {team: front}
    risks:
      - {factor: error, description: A wrong account, per_visit: 0.01, max_loss: 4000}
      - factor: system_failure
        frequency: 0.5
        outage: {resource: clerks, minutes: 240, units: 2, cost: 300, runs: 2}
  check: {kind: control, detects: {error: 0.8}, cost: 2000}
  split: {kind: fork}
  send:
    risks:
      - {factor: fraud, frequency: low, event_type: IF, cause: employee, tags: {channel: wire}}
  book:
    risks:
      - factor: error
        frequency: {family: binomial, trials: 12, probability: 0.1}
        severity: {family: gpd, xi: 0.2, scale: 500}
        business_line: retail_banking
  meet: {kind: join}
  done: {kind: end}
edges:
  - {from: begin, to: enter}
  - {from: enter, to: check}
  - {from: check, to: enter, probability: 0.1, name: returned, assumed: false}
  - {from: check, to: split, probability: 0.9}
  - {from: split, to: send}
  - {from: split, to: book}
  - {from: send, to: meet}
  - {from: book, to: meet}
  - {from: meet, to: done}
