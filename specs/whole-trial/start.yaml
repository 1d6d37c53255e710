# A fictional trial, which docs/meetings.md follows from its first meeting to its report.
spec_version: 1
study:
  id: EX-107
  title: A phase I dose-escalation study of EX-107 in advanced solid tumours
  drug: EX-107
  version: "1.0"
  date: 2026-01-05
  dlt_window_days: 28
  dlt_definition: Any grade 4 haematological or grade 3 or higher non-haematological toxicity, unless clearly unrelated to EX-107.
  evaluability: A participant is evaluable who receives at least 75% of the planned doses, or who has a DLT.
doses:
  levels: [10, 20, 40, 80, 120]
  unit: mg
design:
  type: boin
  target_toxicity: 0.30
  cohort_size: 3
  max_patients: 24
  stop_at: 9
scenarios:
  - name: Shallow
    toxicity: [0.03, 0.07, 0.15, 0.30, 0.45]
  - name: Steep
    toxicity: [0.05, 0.12, 0.30, 0.50, 0.65]
