# A fictional TITE-BOIN trial that may insert a dose. Its data are in pending-trial.csv:
#   reportgen decide specs/pending-trial.yaml --data specs/pending-trial.csv --as-of 2026-11-23
spec_version: 1
study:
  id: EX-104
  title: A phase I study of EX-104 with radiotherapy, where toxicity may come late
  drug: EX-104
  version: "1.0"
  date: 2026-01-05
  dlt_window_days: 90
  dlt_definition: Any grade 4 haematological or grade 3 or higher non-haematological toxicity, unless clearly unrelated to EX-104.
  evaluability: A participant is evaluable who receives at least 75% of the planned doses, or who has a DLT.
doses:
  levels: [50, 100, 200, 400]
  unit: mg
design:
  type: boin
  target_toxicity: 0.30
  cohort_size: 3
  max_patients: 24
  max_per_dose: 12
  pending: {}
insertion:
  candidates: [300]
  max_patients: 30
timing:
  accrual_per_month: 2
scenarios:
  - name: Gradual
    toxicity: [0.05, 0.15, 0.30, 0.45]
  - name: Steep
    toxicity: {50: 0.05, 100: 0.10, 200: 0.15, 300: 0.30, 400: 0.55}
compare:
  - name: Waiting for every outcome
    design: {pending: null}
