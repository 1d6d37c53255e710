"""The statistics: rules, borrowing, one trial step, selection and operating characteristics.

Internal. Programs use the `reportgen` package, whose names stay stable.
"""
