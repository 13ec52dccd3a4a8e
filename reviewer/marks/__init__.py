"""Reads lists of marks, and decides which marks are seizures.

A *mark* is a clinician's timed note: an onset, a duration and a text. A recording may hold its own
marks. A *list* is a separate file of marks, such as a spreadsheet or a file of EDF+ annotations.

Reading a list
--------------
`lists.read_list` is the entry point. It tells the format from the file's contents, and returns a
`MarkList` (see `mark_list`). `sidecars` finds the lists that lie beside a recording, and `corpora`
reads the special formats of the public data sets.

Most lists are tables that people typed, so nothing about their layout can be assumed. Take this
one, for a recording that began at 21:04:00:

    EEG diary
    Start;Duration (min);Comment
    11:30 PM;1,5;seizure
    Reviewed by AB

`tables` runs the steps that turn it into marks:

1. `spreadsheets` splits the text into rows of cells. Each separator is tried, and `;` gives the
   best table. For an Excel file, `workbooks` supplies the rows of each sheet instead.
2. `columns` finds the heading, in row 2, and gives each column a role: onset, duration and text.
3. `rows` keeps the rows that are marks of this recording. Here it drops the footer.
4. `notation` looks at whole columns to decide how the times are written. Here the onsets are
   times of day, and the comma is the decimal sign.
5. `timing` converts each row's times to seconds from the start of the recording. Steps 2 to 5
   all use `cells` to parse single cells.
6. `tables` adds each row's text, which gives `Mark(8760, 90, "seizure")`.

A row that cannot be read raises a `ReviewerError` that names it, and then no mark is returned.
Where the user can settle the doubt, such as the day of a clock time, the error is an
`AmbiguousListError`, and the caller reads the list again with the answer in `ListOptions`.

Finding the seizures
--------------------
`classification` classes the text of one mark as a seizure, no seizure, or one to check, by the
words in `vocabulary`. `seizures` then joins the marks that belong to the same seizure.
"""
