# A made-up workflow. Its risks have no figures: the campaign asks for them.
format: 1
id: transfers
name: Money transfers
business_line: payment_and_settlement
owner: Payments team <payments@example.com>
second_assessor: Internal audit <audit@example.com>
nodes:
  order: {kind: start, name: Order arrives}
  enter:
    name: Enter the order
    risks:
      - {factor: error, description: An amount or an account is typed wrongly.}
  check: {kind: control, name: Four-eyes check, detects: {error: 0.9}}
  release:
    name: Release the payment
    risks:
      - {factor: fraud, description: A clerk releases a payment to an account of their own.}
      - {factor: system_failure, description: The link to the clearing house fails before the cut-off.}
  paid: {kind: end, name: Paid}
edges:
  - {from: order, to: enter}
  - {from: enter, to: check}
  - {from: check, to: enter, probability: 0.05, name: correct}
  - {from: check, to: release, probability: 0.95}
  - {from: release, to: paid}
