# The fixed case of Yamada et al. (2026) for BOIN. docs/paper.md gives the results.
spec_version: 1
study: {id: fixed-boin, title: The paper's fixed case for BOIN, drug: the study drug}
doses: {levels: [300, 900, 1500, 2400], unit: mg}
design:
  type: boin
  target_toxicity: 0.30
  cohort_size: 3
  max_patients: 24
  max_per_dose: 12
insertion:
  candidates: [2100]
  max_patients: 30
  borrowing: none
compare:
  - name: "{borrowing} {discard_threshold}"
    insertion:
      borrowing: [fixed, hedge, mixture]
      discard_threshold: [0, 0.1, 0.2, 1]
scenarios:
  - {name: T1, toxicity: {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.20, 2400: 0.60}}
  - {name: T2, toxicity: {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.30, 2400: 0.60}}
  - {name: T3, toxicity: {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.50, 2400: 0.60}}
characteristics: {method: exact}
