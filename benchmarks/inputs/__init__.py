"""What the scripts run on: the public catalogues, tables invented around them, and tiny stand-ins for CI."""
