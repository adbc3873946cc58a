"""The result of an analysis, and its CSV, XLSX and JSON forms."""
