"""The second stage of a detector, which judges whole events and places their onsets and ends.

The first stage scores each channel in each window. `candidates` finds the peaks of those scores,
`measures` describes the event around each peak, `edges` places its onset and end, and `judgement`
gives it a confidence and rewrites the scores. The constants in these modules are part of what a
stored model means: to change one, add a field to `SecondStageSettings` that defaults to it.
"""
