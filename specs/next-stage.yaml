# A fictional trial, from escalation through a randomised comparison and an expansion cohort.
# next-stage.csv has its participants, and docs/next-stage.md follows it to its report.
spec_version: 1
study:
  id: EX-110
  title: A first-in-human study of EX-110 in advanced solid tumours, with dose optimisation and expansion
  drug: EX-110
  version: "1.0"
  date: 2025-01-06
  dlt_window_days: 28
  response_window_days: 84
  dlt_definition: Any grade 4 haematological or grade 3 or higher non-haematological toxicity, unless clearly unrelated to EX-110.
  response_definition: A complete or partial response by RECIST 1.1, as assessed by the investigator.
  evaluability: A participant is evaluable who receives at least 75% of the planned doses, or who has a DLT.
doses:
  levels: [10, 20, 40, 80, 120]
  unit: mg
design:
  type: boin
  target_toxicity: 0.25
  cohort_size: 3
  max_patients: 24
  stop_at: 9
comparison:
  design: merit
  toxicity: {acceptable: 0.20, unacceptable: 0.40}
  response: {unacceptable: 0.20, acceptable: 0.40}
  alpha: 0.10
  power: 0.60
expansion:
  - name: Lung
    dose: selected
    design: simon
    response: {unacceptable: 0.10, acceptable: 0.30}
    alpha: 0.05
    power: 0.80
    monitoring: {acceptable: 0.25, alpha: 0.10}
scenarios:
  - name: Rising
    toxicity: [0.03, 0.06, 0.12, 0.22, 0.45]
    efficacy: [0.05, 0.10, 0.20, 0.45, 0.50]
  - name: Plateau
    toxicity: [0.03, 0.06, 0.10, 0.25, 0.45]
    efficacy: [0.10, 0.20, 0.40, 0.40, 0.40]
  - name: Inactive
    toxicity: [0.05, 0.12, 0.25, 0.45, 0.60]
    efficacy: [0.05, 0.08, 0.10, 0.10, 0.10]
