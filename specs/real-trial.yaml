# The doses and DLTs of the trial in Neuenschwander, Branson and Gsponer (2008), as the R packages
# bcrm and cir give them. That trial used another design, and 20 mg was a planned level that had
# been skipped. The design below is ours, chosen to show an insertion on real outcomes.
spec_version: 1
study:
  id: NBG-2008
  title: A published phase I trial, read as a BOIN trial with an inserted dose
  drug: the study drug
  version: "1.0"
doses:
  levels: [1, 2.5, 5, 10, 25]
  unit: mg
design:
  type: boin
  target_toxicity: 0.30
  cohort_size: 3
  max_patients: 21
insertion:
  candidates: [20]
  max_patients: 27
