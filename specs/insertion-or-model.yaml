# The main example's design, beside a BLRM and a CRM of the same size. The study is fictional.
spec_version: 1
study:
  id: EX-101
  title: A phase I dose-escalation study of EX-101 in advanced solid tumours
  drug: EX-101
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
  blrm: {reference_dose: 1500, alpha: {mean: -0.847, sd: 2}}
scenarios:
  - {name: T1, toxicity: {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.20, 2400: 0.60}}
  - {name: T2, toxicity: {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.30, 2400: 0.60}}
  - {name: T3, toxicity: {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.50, 2400: 0.60}}
compare:
  - name: BLRM, overdose limit {overdose_limit}
    design:
      type: blrm
      max_patients: 30
      blrm:
        reference_dose: 1500
        prior: {alpha: {mean: -0.847, sd: 2}}   # the prior from which the inserted dose borrows
        target_interval: [0.20, 0.40]           # centred on the target
        overdose_limit: [0.25, 0.5]             # the usual limit, and a bold one
        further_doses: [2100]
  - name: CRM
    design: {type: crm, max_patients: 30}
