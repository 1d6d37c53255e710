# A fictional trial that uses the continual reassessment method (CRM).
spec_version: 1
study:
  id: EX-107
  title: A phase I dose-escalation study of EX-107 in relapsed lymphoma
  drug: EX-107
  version: "1.0"
  date: 2026-12-20
  dlt_window_days: 21
  dlt_definition: Any grade 4 haematological or grade 3 or higher non-haematological toxicity, unless clearly unrelated to EX-107.
  evaluability: A participant is evaluable who receives at least 75% of the planned doses and completes the observation period, or who has a DLT.
doses:
  levels: [5, 10, 20, 35, 50, 70]
  unit: mg
design:
  type: crm
  target_toxicity: 0.25
  cohort_size: 3
  max_patients: 30
  crm:
    prior_mtd: 35     # the dose that is expected to be the MTD
    half_width: 0.06
scenarios:
  - {name: Low MTD, toxicity: [0.12, 0.25, 0.40, 0.52, 0.62, 0.70]}
  - {name: As expected, toxicity: [0.02, 0.06, 0.13, 0.25, 0.40, 0.55]}
  - {name: High MTD, toxicity: [0.01, 0.02, 0.04, 0.08, 0.14, 0.25]}
compare:
  - {name: BOIN, design: {type: boin}}
