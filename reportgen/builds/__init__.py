"""A build: compose it, store it, lock it, verify it, and compare two."""
