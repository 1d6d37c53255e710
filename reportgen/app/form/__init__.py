"""The form: what it shows of a spec, and how a change in it is written to the spec."""
