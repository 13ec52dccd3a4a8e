"""The sections of a report. Each turns `ReportData` into blocks of a document."""
