"""Repeats the feature study of Hirpara et al., which shows how each feature changes in seizures.

`results` runs the analyses on the windows from `sample`, and `page` presents them as HTML. The page
says "other time" for the background of a recording.
"""
