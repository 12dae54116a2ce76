"""Order lists after they are written: as the buyer left them, and the record of what was sent."""
