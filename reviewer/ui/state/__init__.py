"""The state of the window, separate from its drawing. Widgets listen to these objects' signals."""
