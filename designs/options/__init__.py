"""The rules that a design adds to its dosing rule. The step calls each where it applies."""
