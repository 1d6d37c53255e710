# What cite("key") prints, and the entry that it adds to a document's references.
babb1998:
  short: Babb et al. 1998
  full: >-
    Babb J, Rogatko A, Zacks S. Cancer phase I clinical trials: efficient dose escalation with overdose
    control. Statistics in Medicine. 1998;17(10):1103–1120.
chen2025:
  short: Chen et al. 2025
  full: >-
    Chen K, Chen T-Y, Zhang Y, Lin R, Yuan Y. Practical considerations for using the TITE-BOIN design
    to handle late-onset toxicity or fast accrual in phase I trials. Clinical Cancer Research.
    2025;31(13):2573–2580.
cheung2011:
  short: Cheung 2011
  full: >-
    Cheung YK. Dose Finding by the Continual Reassessment Method. Chapman & Hall/CRC; 2011.
fda2021:
  short: FDA 2021
  full: >-
    FDA (US Food and Drug Administration). Fit-for-purpose determination letter for the Bayesian optimal
    interval design. 10 December 2021.
guo2017:
  short: Guo et al. 2017
  full: >-
    Guo W, Wang SJ, Yang S, Lynn H, Ji Y. A Bayesian interval dose-finding design addressing Ockham's
    razor: mTPI-2. Contemporary Clinical Trials. 2017;58:23–33. doi:10.1016/j.cct.2017.04.006
ji2010:
  short: Ji et al. 2010
  full: >-
    Ji Y, Liu P, Li Y, Bekele BN. A modified toxicity probability interval method for dose-finding
    trials. Clinical Trials. 2010;7(6):653–663. doi:10.1177/1740774510382799
lee2009:
  short: Lee and Cheung 2009
  full: >-
    Lee SM, Cheung YK. Model calibration in the continual reassessment method. Clinical Trials.
    2009;6(3):227–238. doi:10.1177/1740774509105076
lin2020:
  short: Lin and Yuan 2020
  full: >-
    Lin R, Yuan Y. Time-to-event model-assisted designs for dose-finding trials with delayed toxicity.
    Biostatistics. 2020;21(4):807–824. doi:10.1093/biostatistics/kxz007
lin2020b:
  short: Lin et al. 2020
  full: >-
    Lin R, Zhou Y, Yan F, Li D, Yuan Y. BOIN12: Bayesian optimal interval phase I/II trial design for
    utility-based dose finding in immunotherapy and targeted therapies. JCO Precision Oncology.
    2020;4:1393–1402. doi:10.1200/PO.20.00257
liu2015:
  short: Liu and Yuan 2015
  full: >-
    Liu S, Yuan Y. Bayesian optimal interval designs for phase I clinical trials. Journal of the
    Royal Statistical Society, Series C. 2015;64(3):507–523. doi:10.1111/rssc.12089
liu2020:
  short: Liu et al. 2020
  full: >-
    Liu M, Wang SJ, Ji Y. The i3+3 design for phase I clinical trials. Journal of Biopharmaceutical
    Statistics. 2020;30(2):294–304. doi:10.1080/10543406.2019.1636811
neuenschwander2008:
  short: Neuenschwander et al. 2008
  full: >-
    Neuenschwander B, Branson M, Gsponer T. Critical aspects of the Bayesian approach to phase I
    cancer trials. Statistics in Medicine. 2008;27(13):2420–2439. doi:10.1002/sim.3230
oquigley1990:
  short: O’Quigley et al. 1990
  full: >-
    O’Quigley J, Pepe M, Fisher L. Continual reassessment method: a practical design for phase 1
    clinical trials in cancer. Biometrics. 1990;46(1):33–48. doi:10.2307/2531628
oquigley2002:
  short: O’Quigley et al. 2002
  full: >-
    O’Quigley J, Paoletti X, Maccario J. Non-parametric optimal design in dose finding studies.
    Biostatistics. 2002;3(1):51–56.
royston1994:
  short: Royston and Altman 1994
  full: >-
    Royston P, Altman DG. Regression using fractional polynomials of continuous covariates. Applied
    Statistics. 1994;43:429–467. doi:10.2307/2986270
takeda2018:
  short: Takeda et al. 2018
  full: >-
    Takeda K, Taguri M, Morita S. BOIN-ET: Bayesian optimal interval design for dose finding based
    on both efficacy and toxicity outcomes. Pharmaceutical Statistics. 2018;17(4):383–395.
    doi:10.1002/pst.1864
takeda2020:
  short: Takeda et al. 2020
  full: >-
    Takeda K, Morita S, Taguri M. TITE-BOIN-ET: time-to-event Bayesian optimal interval design to
    accelerate dose-finding based on both efficacy and toxicity outcomes. Pharmaceutical Statistics.
    2020;19(3):335–349. doi:10.1002/pst.1995
yamada2026:
  short: Yamada et al. 2026
  full: >-
    Yamada K, Sunami H, Takeda K, Hanada K, Kojima M. Hybrid non-informative and informative prior
    model-assisted designs for mid-trial dose insertion. Preprint. 2026. arXiv:2602.17995
yan2017:
  short: Yan et al. 2017
  full: >-
    Yan F, Mandrekar SJ, Yuan Y. Keyboard: a novel Bayesian toxicity probability interval design for
    phase I clinical trials. Clinical Cancer Research. 2017. doi:10.1158/1078-0432.CCR-17-0220
yuan2018:
  short: Yuan et al. 2018
  full: >-
    Yuan Y, Lin R, Li D, Nie L, Warren KE. Time-to-event Bayesian optimal interval design to accelerate
    phase I trials. Clinical Cancer Research. 2018;24(20):4921–4930. doi:10.1158/1078-0432.CCR-18-0246
zhao2023:
  short: Zhao et al. 2023
  full: >-
    Zhao et al. Incorporating historical information to improve dose optimization design with
    toxicity and efficacy endpoints: iBOIN-ET. Pharmaceutical Statistics. 2023.
zhao2024:
  short: Zhao et al. 2024
  full: >-
    Zhao Y, Yuan Y, Korn EL, Freidlin B. Backfilling patients in phase I dose-escalation trials using
    Bayesian optimal interval design (BOIN). Clinical Cancer Research. 2024;30(4):673–679.
    doi:10.1158/1078-0432.CCR-23-2585
zhou2021:
  short: Zhou et al. 2021
  full: >-
    Zhou Y, Lee JJ, Wang S, Bailey S, Yuan Y. Incorporating historical information to improve phase I
    clinical trials. Pharmaceutical Statistics. 2021;20:1017–1034. doi:10.1002/pst.2121
simon1989:
  short: Simon 1989
  full: >-
    Simon R. Optimal two-stage designs for phase II clinical trials. Controlled Clinical Trials.
    1989;10(1):1–10. doi:10.1016/0197-2456(89)90015-9
jung2004:
  short: Jung and Kim 2004
  full: >-
    Jung SH, Kim KM. On the estimation of the binomial probability in multistage clinical trials.
    Statistics in Medicine. 2004;23:881–896.
koyama2008:
  short: Koyama and Chen 2008
  full: >-
    Koyama T, Chen H. Proper inference from Simon’s two-stage designs. Statistics in Medicine.
    2008;27(16):3145–3154.
zhou2017:
  short: Zhou et al. 2017
  full: >-
    Zhou H, Lee JJ, Yuan Y. BOP2: Bayesian optimal design for phase II clinical trials with simple and
    complex endpoints. Statistics in Medicine. 2017;36(21):3302–3314. doi:10.1002/sim.7338
ivanova2005:
  short: Ivanova et al. 2005
  full: >-
    Ivanova A, Qaqish BF, Schell MJ. Continuous toxicity monitoring in phase II trials in oncology.
    Biometrics. 2005;61(2):540–545. doi:10.1111/j.1541-0420.2005.00311.x
yang2024:
  short: Yang et al. 2024
  full: >-
    Yang P, Li D, Lin R, Huang B, Yuan Y. Design and sample size determination for multiple-dose
    randomized phase II trials for dose optimization. Statistics in Medicine. 2024;43(15):2972–2986.
    doi:10.1002/sim.10093
wang2025:
  short: Wang et al. 2025
  full: >-
    Wang S, Yuan Y, Liu S. Randomized optimal selection design for dose optimization. Biometrics.
    2025;81(4):ujaf124. doi:10.1093/biomtc/ujaf124
