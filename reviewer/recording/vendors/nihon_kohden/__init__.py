"""Reads Nihon Kohden's `.EEG` and the files beside it.

The maker publishes no specification. The layouts are those that Brainstorm, EDFbrowser and
MNE-Python describe; MNE-Python itself cannot read EEG-1200A files, comments or the patient.
"""
