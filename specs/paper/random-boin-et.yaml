# The random case of Yamada et al. (2026) for BOIN-ET. docs/paper.md gives the results.
spec_version: 1
study: {id: random-boin-et, title: The paper's random case for BOIN-ET, drug: the study drug}
doses: {levels: [300, 900, 1500, 2400], unit: mg}
design:
  type: boin-et
  target_toxicity: 0.30
  target_efficacy: 0.50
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
  efficacy_shape: [monotone, unimodal]
