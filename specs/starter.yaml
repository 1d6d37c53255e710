# A starter spec. It builds as it is: reportgen build trial.yaml
# `reportgen check` reports every mistake at once, and docs/spec.md lists every key.
spec_version: 1

study:
  id: MY-001
  title: A phase I dose-escalation study of MY-001
  drug: MY-001
  version: "0.1"
  # Until these are given, the documents show a highlighted placeholder for each.
  # date: 2027-01-31
  # dlt_window_days: 28
  # dlt_definition: |
  #   Any of the following, if related to the study drug:
  #   - a first criterion
  #   - a second criterion
  # evaluability: A participant is evaluable who ...
  # These are printed only if they are given.
  # target_rationale: A DLT rate of 0.30 is acceptable because ...
  # toxicity_grading: Adverse events will be graded by ...
  # dose_changes: A participant's dose may be reduced if ...
  # phase2_dose: The dose for phase II will be recommended from ...

doses:
  levels: [10, 20, 40, 80]   # rising
  unit: mg
  # start: 20                # a dose, not a position; the lowest by default

design:
  type: boin                 # or boin-et, boin12, keyboard, mtpi-2, mtpi, i3+3, 3+3, crm, blrm
  target_toxicity: 0.30      # or 30%
  cohort_size: 3
  max_patients: 24
  max_per_dose: 12           # stop when the next dose already has this many
  # stop_at: 9               # stop when staying at a dose that has this many
  # target_efficacy: 0.50    # for boin-et
  safeguards:
    min_to_escalate: 3       # no escalation on fewer evaluable participants
    count_every_dlt: true    # a participant with a DLT is always evaluable
    # These have a price in accuracy. Put one under `compare` to see it.
    # close_if_blocked: true # close a dose that calls for de-escalation and has none below it
    # min_at_selection: 6    # fewest participants at a selected dose
    # compare_safely: true   # for boin-et: do not return to a dose that calls for de-escalation

# Remove this section if no dose may be inserted.
insertion:
  candidates: [30, 60]       # at most one in a gap; the midpoint of every gap by default
  max_patients: 30           # the sample size once a dose is inserted
  borrowing: fixed           # none, fixed, hedge, follow-the-leader, mixture or mixture-best
  discard_threshold: 0       # 0 never lets borrowing lower the DLT estimate; 1 always borrows
  # max_skeleton: 0.5        # insert only a dose whose forecast DLT rate is at most this

# To treat further participants at lower doses while a cohort is followed, give
# study.dlt_window_days and these two sections.
# backfill:
#   never_bolder: true       # pooled counts never give a bolder move than the current dose's own
#   max_patients: 18         # backfill participants in all; no limit by default
# timing:
#   accrual_per_month: 3

# True DLT rates to try the design on. Without any, a standard set is used.
# scenarios:
#   - name: Steep
#     toxicity: [0.05, 0.10, 0.18, 0.55]

# Other designs to set beside it. Each overrides the keys above.
compare:
  - name: No borrowing
    insertion: {borrowing: none}

# documents:
#   page_size: a4            # letter by default
#   word_template: company.dotx
