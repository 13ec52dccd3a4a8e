"""Defines the recipes for training models: the project's own, and a module for each paper's."""
