# The main example, with a search over its sample size and discarding threshold: docs/choosing.md.
spec_version: 1
study:
  id: EX-101
  title: A phase I dose-escalation study of EX-101 in advanced solid tumours
  drug: EX-101
  version: "1.0"
  date: 2026-12-20
  dlt_window_days: 28
  dlt_definition: |
    Any of the following within the observation period, unless clearly unrelated to EX-101:
    - grade 4 neutropenia lasting more than 7 days, or febrile neutropenia
    - grade 4 thrombocytopenia, or grade 3 with bleeding
    - any grade 3 or higher non-haematological toxicity that lasts more than 72 hours despite treatment
  evaluability: >-
    A participant is evaluable who receives at least 75% of the planned doses of EX-101 and completes
    the observation period, or who has a DLT within it.
  starting_dose_rationale: >-
    The starting dose is one sixth of the highest non-severely toxic dose in the more sensitive
    species, scaled to humans by body surface area.
  staggering: >-
    At each new dose, the first participant will be observed for 48 hours before the others are treated.
  pause_rules: >-
    Enrolment will pause for review after any death that may be related to EX-101.
  committee_members: >-
    The committee will comprise the principal investigators, the sponsor's medical monitor and the
    trial statistician.
doses:
  levels: [300, 900, 1500, 2400]
  unit: mg
design:
  type: boin
  target_toxicity: 0.30
  cohort_size: 3
  max_patients: 24
  max_per_dose: 12
insertion:
  candidates: [2100]
  max_patients: 30
  borrowing: fixed
  discard_threshold: 0
  blrm:
    reference_dose: 1500
    alpha: {mean: -0.847, sd: 2}
    log_beta: {mean: 0, sd: 1}
scenarios:
  - name: T1
    toxicity: {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.20, 2400: 0.60}
  - name: T2
    toxicity: {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.30, 2400: 0.60}
  - name: T3
    toxicity: {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.50, 2400: 0.60}
calibrate:
  vary:
    design: {max_patients: [15, 18, 21, 24, 27]}
    insertion: {max_patients: [21, 24, 27, 30, 33, 36], discard_threshold: [0, 0.1, 1]}
  require:
    - {measure: correct_mtd, over: mean, at_least: 0.60}
    - {measure: above_mtd, over: worst, at_most: 0.35}
  minimise: sample_size
