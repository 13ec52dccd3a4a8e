"""What each section of a report says, as blocks of a document."""
