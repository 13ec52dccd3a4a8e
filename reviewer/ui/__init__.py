"""The window: it shows the layers below, and turns keys and clicks into calls on them."""
