"""From a sales history, events and a user's forecast to each item's expected demand."""
