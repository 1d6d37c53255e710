"""The posterior distributions of the dose-toxicity models. They know nothing of dosing rules."""
