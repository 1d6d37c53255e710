# A fictional trial, which docs/meetings.md follows from its first meeting to its report.
spec_version: 1
study:
  id: EX-107
  title: A phase I dose-escalation study of EX-107 in advanced solid tumours
  drug: EX-107
  version: "2.0"
  date: 2026-08-03
  history:
    - {version: "1.0", date: 2026-01-05, changes: First version.}
    - {version: "2.0", date: 2026-08-03, changes: "Cohorts of 4, to give more pharmacokinetic data."}
  dlt_window_days: 28
  dlt_definition: Any grade 4 haematological or grade 3 or higher non-haematological toxicity, unless clearly unrelated to EX-107.
  evaluability: A participant is evaluable who receives at least 75% of the planned doses, or who has a DLT.
doses:
  levels: [10, 20, 40, 80, 120]
  unit: mg
design:
  type: boin
  target_toxicity: 0.30
  cohort_size: 4
  max_patients: 24
  stop_at: 9
scenarios:
  - name: Shallow
    toxicity: [0.03, 0.07, 0.15, 0.30, 0.45]
  - name: Steep
    toxicity: [0.05, 0.12, 0.30, 0.50, 0.65]

# The trial's record, which `reportgen record` writes. Counts are DLTs/evaluable participants.
meetings:
  - date: 2026-02-20
    as_of: 2026-02-20
    last_cohort: 1
    counts: {10: 0/3}
    recommendation: escalate to 20
    decision: escalate to 20
    version: "1.0"
    rules:
      study: {dlt_window_days: 28, dlt_definition: checksum 04b02a90, evaluability: checksum 607f6c2b}
      doses: {levels: [10, 20, 40, 80, 120], unit: mg}
      design: {type: boin, target_toxicity: 0.3, cohort_size: 3, max_patients: 24, stop_at: 9}
  - date: 2026-04-10
    as_of: 2026-04-10
    last_cohort: 2
    counts: {10: 0/3, 20: 0/3}
    recommendation: escalate to 40
    decision: escalate to 40
  - date: 2026-05-22
    as_of: 2026-05-22
    last_cohort: 3
    counts: {10: 0/3, 20: 0/3, 40: 1/3}
    recommendation: stay at 40
    decision: stay at 40
  - date: 2026-07-03
    as_of: 2026-07-03
    last_cohort: 4
    counts: {10: 0/3, 20: 0/3, 40: 1/6}
    recommendation: escalate to 80
    decision: escalate to 80
  - date: 2026-08-14
    as_of: 2026-08-14
    last_cohort: 5
    counts: {10: 0/3, 20: 0/3, 40: 1/6, 80: 0/3}
    closed: {80: committee, 120: committee}
    recommendation: escalate to 120
    decision: de-escalate to 40
    close: 80
    reason: "Grade 2 QTc prolongation in all three participants at 80 mg."
    version: "2.0"
    rules:
      design: {cohort_size: 4}
  - date: 2026-10-02
    as_of: 2026-10-02
    last_cohort: 6
    counts: {10: 0/3, 20: 0/3, 40: 2/10, 80: 0/3}
    closed: {80: committee, 120: committee}
    recommendation: stop (settled)
    decision: stop (settled)
    selected: {mtd: 40}
