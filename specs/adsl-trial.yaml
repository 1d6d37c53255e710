# A fictional trial whose data come as an ADaM subject-level data set: specs/adsl.xpt.
spec_version: 1
study:
  id: EX-103
  title: A phase I dose-escalation study of oral EX-103 in advanced solid tumours
  drug: EX-103
  version: "2.0"
  date: 2026-06-15
  dlt_window_days: 28
  dlt_definition: |
    Any of the following within the observation period, unless clearly unrelated to EX-103:
    1. grade 4 neutropenia lasting more than 7 days, or febrile
       neutropenia of any duration
    2. any grade 3 or higher non-haematological toxicity, except:
       a. nausea, vomiting or diarrhoea that resolves within 72 hours
       b. fatigue lasting less than 7 days
    3. grade 4 thrombocytopenia
  evaluability: >-
    A participant is evaluable who receives at least 75% of the planned doses of EX-103 and completes
    the observation period, or who has a DLT within it.
doses:
  levels: [5, 10, 20, 40]
  labels: [DL-1, DL1, DL2, DL3]
  start: DL1
  unit: mg
  schedule: twice daily
design:
  type: boin
  target_toxicity: 0.25
  cohort_size: 3
  max_patients: 21
  stop_at: 9
insertion:
  candidates: [30]
  max_patients: 27
data:
  columns: {dose: TRT01A}
  where: {PART: A}
  blank_is_no: [DLTFL]
scenarios:
  - name: Gradual
    toxicity: {DL-1: 0.03, DL1: 0.06, DL2: 0.12, 30: 0.18, DL3: 0.25}
  - name: Steep
    toxicity: {DL-1: 0.03, DL1: 0.06, DL2: 0.12, 30: 0.25, DL3: 0.50}
  - name: Toxic
    toxicity: {DL-1: 0.25, DL1: 0.42, DL2: 0.55, 30: 0.62, DL3: 0.68}
