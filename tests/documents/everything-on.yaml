# Every safeguard and variant at once, on the design that can take the most of them.
spec_version: 1
study:
  id: ALL-1
  title: A dose-finding study with every safeguard
  drug: ALL-1
  version: "1.0"
  date: 2026-12-20
  dlt_window_days: 21
  dlt_definition: Any grade 3 or higher toxicity.
  response_definition: A complete or partial response.
  evaluability: A participant is evaluable who completes the observation period.
  starting_dose_rationale: The starting dose is a tenth of the severely toxic dose in rats.
  staggering: The first participant at each dose will be observed for 48 hours.
  pause_rules: Enrolment will pause after any related death.
  committee_members: The committee will comprise the investigators and the medical monitor.
doses:
  levels: [10, 20, 40, 80]
  unit: mg
  added: [{dose: 15, after_cohort: 5}]
design:
  type: boin-et
  target_toxicity: 0.30
  target_efficacy: 0.50
  cohort_size: 3
  max_patients: 15
  stop_at: 9
  max_per_dose: 9
  extra_safe_offset: 0.05
  elimination_rate: 0.35
  titration: {cap: 20, grade2_events: 2}
  cutoffs: {6: {deescalate: 2}}
  safeguards:
    min_to_escalate: 3
    count_every_dlt: true
    close_if_blocked: true
    compare_safely: true
    min_at_selection: 6
insertion:
  candidates: [60]
  max_patients: 18
  max_skeleton: 0.6
scenarios:
  - name: Tied
    toxicity: [0.1, 0.3, 0.3, 0.5]
    efficacy: [0.1, 0.3, 0.5, 0.5]
