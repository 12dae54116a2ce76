"""Results as rows, labels and summaries, for cells, workbooks and the terminal alike."""
