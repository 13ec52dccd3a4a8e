"""The page of EEG traces: its layout, its drawing, and its response to the mouse."""
