"""The feature study of Hirpara et al.: how each feature differs in and out of seizures."""
