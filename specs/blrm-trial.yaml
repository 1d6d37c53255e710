# A fictional trial that uses a Bayesian logistic regression model (BLRM) with overdose control.
spec_version: 1
study:
  id: EX-108
  title: A first-in-human dose-escalation study of EX-108 in advanced solid tumours
  drug: EX-108
  version: "1.0"
  date: 2026-12-20
  dlt_window_days: 28
  dlt_definition: Any grade 4 haematological or grade 3 or higher non-haematological toxicity, unless clearly unrelated to EX-108.
  evaluability: A participant is evaluable who receives at least 75% of the planned doses and completes the observation period, or who has a DLT.
doses:
  levels: [10, 20, 40, 70, 100, 140]
  unit: mg
design:
  type: blrm
  target_toxicity: 0.25   # the middle of the interval; it names each scenario's true MTD
  cohort_size: 3
  max_patients: 30
  blrm:
    reference_dose: 100
    prior:                # mostly what similar drugs showed, with a weak part in case they mislead
      - {weight: 0.7, alpha: {mean: -0.8, sd: 1}, log_beta: {mean: 0.2, sd: 0.5}, correlation: 0.4}
      - {weight: 0.3, alpha: {mean: -0.7, sd: 2}, log_beta: {mean: 0, sd: 1}}
    target_interval: [0.16, 0.33]
    overdose_limit: 0.25
    max_step: 2
    further_doses: [55]
    declare: {at_dose: 6, on_target: 0.5, total: 21}
scenarios:
  - {name: Low MTD, toxicity: [0.12, 0.25, 0.42, 0.58, 0.68, 0.75]}
  - {name: As expected, toxicity: [0.02, 0.04, 0.09, 0.16, 0.25, 0.40]}
  - {name: Steep, toxicity: {10: 0.01, 20: 0.03, 40: 0.10, 55: 0.25, 70: 0.45, 100: 0.65, 140: 0.80}}
