# A fictional BOIN12 trial, with scenarios from Lin et al. (2020).
spec_version: 1
study:
  id: EX-106
  title: A phase I/II dose-optimisation study of EX-106
  drug: EX-106
  version: "1.0"
  date: 2026-12-20
  dlt_window_days: 28
  response_window_days: 56
  dlt_definition: Any grade 4 haematological or grade 3 or higher non-haematological toxicity, unless clearly unrelated to EX-106.
  response_definition: A complete or partial response at the first tumour assessment.
  evaluability: A participant is evaluable who has the first tumour assessment, or who has a DLT.
doses:
  levels: [25, 50, 100, 200, 300]
  unit: mg
design:
  type: boin12
  target_toxicity: 0.35   # the highest acceptable
  target_efficacy: 0.25   # the lowest acceptable
  cohort_size: 3
  max_patients: 36
scenarios:
  - name: Plateau
    toxicity: [0.05, 0.12, 0.27, 0.35, 0.50]
    efficacy: [0.20, 0.35, 0.36, 0.37, 0.38]
  - name: Rising
    toxicity: [0.03, 0.05, 0.20, 0.22, 0.45]
    efficacy: [0.05, 0.10, 0.50, 0.68, 0.70]
    correlation: 0.2
