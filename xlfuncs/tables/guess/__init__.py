"""What a header, a column or a kind of line probably means, where no setup says."""
