"""The panels and bars around the traces, and the page that is shown when no study is open."""
