# A fictional BOIN trial with backfill. Its data are in backfill-trial.csv:
#   reportgen decide specs/backfill-trial.yaml --data specs/backfill-trial.csv --as-of 2026-05-18
spec_version: 1
study:
  id: EX-105
  title: A phase I dose-escalation study of EX-105 with backfill
  drug: EX-105
  version: "1.0"
  date: 2026-01-05
  dlt_window_days: 28
  dlt_definition: Any grade 4 haematological or grade 3 or higher non-haematological toxicity, unless clearly unrelated to EX-105.
  evaluability: A participant is evaluable who receives at least 75% of the planned doses, or who has a DLT.
  response_definition: A fall of at least 50% in the tumour marker.
doses:
  levels: [10, 20, 40, 80, 120]
  unit: mg
design:
  type: boin
  target_toxicity: 0.25
  cohort_size: 3
  max_patients: 30
  stop_at: 9
backfill:
  max_per_dose: 12
  never_bolder: true
timing:
  accrual_per_month: 3
  arrivals: uniform
scenarios:
  - name: Middle
    toxicity: [0.04, 0.12, 0.25, 0.43, 0.63]
    efficacy: [0.10, 0.20, 0.30, 0.45, 0.58]
  - name: High
    toxicity: [0.02, 0.06, 0.10, 0.25, 0.40]
    efficacy: [0.05, 0.10, 0.15, 0.30, 0.45]
compare:
  - name: No backfill
    backfill: null
