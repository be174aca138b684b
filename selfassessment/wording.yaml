# Everything that an assessor reads. Edit or translate a copy, and pass it to `graphrisk campaign open --wording`.
# Keys that you leave out keep these texts. Words in {braces} are filled in.
language: en
title: "Self-assessment: {campaign}"
introduction: >-
  Please say how often each kind of event causes a loss in your processes, and how large one such loss can be.
  You need no statistics: answer from your working experience.
scope: >-
  Count only what goes wrong within {process} and still costs money after today's controls. Leave out what starts in
  another process, or happens there afterwards: its owner answers for that.
why: >-
  Your answers decide where controls are added and where they can be spared. Too low a figure leaves your process
  unprotected; too high a figure brings it needless work. Answers are compared with the recorded losses, with a
  second opinion and with similar processes. They are not used to judge you.
due: Please answer by {due}.
form_help: >-
  Fill in the yellow cells, and return this file. Count only what goes wrong within the row's own process and still
  costs money after today's controls. Amounts are in {currency}; 250k and 1.5m will do.

# The questions. In an Excel form they are the columns' headings, so all must differ.
process: Process
step: Step
factor: Kind of event
covers: What it covers
last_round: Last round
frequency: How often does it cause a loss?
min_loss: Smallest plausible loss of one event
max_loss: Largest plausible loss of one event
comment: Comment
sent_back: Sent back to you

# One situation from working life for each frequency class.
situations:
  very_high: Between once a week and once a month
  high: Between once a month and once a year
  medium: About once between one and four annual closings
  low: A few times in a working life
  very_low: Perhaps once in a working life, here or at a bank like ours
  never: It cannot happen in this process
times_a_year: About {rate} times a year  # For a figure of last round that fits no situation.

# A name and an explanation for each risk factor.
factor_names:
  error: Error
  fraud: Fraud by staff
  theft: Theft or fraud by outsiders
  system_failure: System failure
  catastrophe: Catastrophe
  staff_loss: Loss of staff
factor_explanations:
  error: An honest mistake, such as a wrong entry, a missed deadline or a forgotten step.
  fraud: Someone on our own staff deliberately misuses the process.
  theft: A client or a stranger steals or deceives.
  system_failure: Software, hardware or a connection fails or gives wrong results.
  catastrophe: Fire, water, a storm or the like damages premises or equipment.
  staff_loss: Key people leave, fall ill or strike, or a dispute with staff costs money.

# The web pages.
your_processes: Your processes
progress: "{done} of {total} answered"
diagram: Show the workflow
amount_help: In {currency}. 250k and 1.5m will do.
submit: Submit answers
save_draft: Save as draft
draft_saved: Your draft is saved. It counts once you submit it.
draft_failed: Your draft could not be saved. Keep this page open and try again.
submitted: Thank you. Your answers are saved.
has_errors: Some answers need another look. The others are submitted, and what you typed is kept.
no_amounts: Give no amounts here. They are modelled separately.
is_answered: Answered
is_draft: Draft
closed: This campaign is closed, and its answers can no longer change.

# What is said of an answer that cannot be used.
needs_situation: Choose one of the situations in the list.
needs_maximum: Give the largest plausible loss, above zero.
needs_amount: '"{value}" is no clear amount in {currency}. Write it like 1500, 250k or 1.5m.'
needs_order: The smallest loss is above the largest. Swap or correct them.
needs_shorter_comment: Keep the comment under {most} characters.

# Mail.
invitation_subject: "Your self-assessment: {campaign}"
invitation: |
  Dear {assessor},

  Please assess the operational risks of {processes}. {due}

  Answer here: {link}
  The link is yours alone: do not pass it on. If you prefer Excel, use the form instead.
reminder_subject: "Reminder: {campaign}"
reminder: |
  Dear {assessor},

  Some of your questions are still open ({open}). {due}

  Answer here: {link}
