"""The Qt user interface, which shows a study and turns keys and clicks into changes to it."""
