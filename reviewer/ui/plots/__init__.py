"""The small plots, built on pyqtgraph: three in the spectra panel, and two in the side panel."""
