"""File input and output: read text, CSV and workbooks; write CSV, workbooks, JSON and HTML.

This package imports only `core.input` (for units) and the modules of `core` below that.
"""
