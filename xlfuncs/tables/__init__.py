"""Reading: grids of cells, from ranges and files alike, to a catalogue or its sales."""
