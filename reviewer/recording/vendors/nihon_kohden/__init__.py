"""Reads a Nihon Kohden `.EEG` file and the files beside it.

The manufacturer publishes no specification. The layouts are those that Brainstorm, EDFbrowser and
MNE-Python describe. MNE-Python itself cannot read EEG-1200A files, comments or the patient.
"""
