"""Ouyang and Chuang's models, and the same under ordering rules. Nothing here knows of forecasts or of buying."""
