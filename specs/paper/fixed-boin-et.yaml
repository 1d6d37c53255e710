# The fixed case of Yamada et al. (2026) for BOIN-ET. docs/paper.md gives the results.
spec_version: 1
study: {id: fixed-boin-et, title: The paper's fixed case for BOIN-ET, drug: the study drug}
doses: {levels: [300, 900, 1500, 2400], unit: mg}
design:
  type: boin-et
  target_toxicity: 0.30
  target_efficacy: 0.50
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
      borrowing: [fixed, hedge, mixture, mixture-best]
      discard_threshold: [0, 0.1, 0.2, 1]
  # Futility judged against the response rate that is too low, not against the target.
  - name: none, futility 0.3
    design: {futility_rate: 0.3}
  - name: "{borrowing} {discard_threshold}, futility 0.3"
    design: {futility_rate: 0.3}
    insertion:
      borrowing: [fixed, mixture]
      discard_threshold: [0, 0.1]
scenarios:
  - name: T1-E1
    toxicity: &T1 {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.20, 2400: 0.60}
    efficacy: &E1 {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.20, 2400: 0.60}
  - name: T1-E2
    toxicity: *T1
    efficacy: &E2 {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.30, 2400: 0.60}
  - name: T1-E3
    toxicity: *T1
    efficacy: &E3 {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.50, 2400: 0.60}
  - name: T2-E1
    toxicity: &T2 {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.30, 2400: 0.60}
    efficacy: *E1
  - name: T2-E2
    toxicity: *T2
    efficacy: *E2
  - name: T2-E3
    toxicity: *T2
    efficacy: *E3
  - name: T3-E1
    toxicity: &T3 {300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.50, 2400: 0.60}
    efficacy: *E1
  - name: T3-E2
    toxicity: *T3
    efficacy: *E2
  - name: T3-E3
    toxicity: *T3
    efficacy: *E3
characteristics: {method: exact}
