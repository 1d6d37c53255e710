# The random case of Yamada et al. (2026) for BOIN. docs/paper.md gives the results.
spec_version: 1
study: {id: random-boin, title: The paper's random case for BOIN, drug: the study drug}
doses: {levels: [300, 900, 1500, 2400], unit: mg}
design:
  type: boin
  target_toxicity: 0.30
  cohort_size: 3
  max_patients: 24
  max_per_dose: 12
insertion:
  max_patients: 30
  borrowing: none
compare:
  - name: "{borrowing} {discard_threshold}"
    insertion:
      borrowing: [fixed, hedge, mixture]
      discard_threshold: [0, 0.1, 0.2, 1]
random_scenarios:
  count: 10000
