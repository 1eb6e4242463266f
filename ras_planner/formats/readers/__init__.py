"""Readers of the operator's own files: targets, fences and keep-out zones."""
