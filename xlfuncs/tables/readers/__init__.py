"""One module for each input table, from its lines to the record that planning takes."""
