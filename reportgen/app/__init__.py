"""The workbench: the public calls, behind a page in the browser."""
