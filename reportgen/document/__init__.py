"""The one document model: a small typed tree, parsed from Markdown and fitted to a page."""
