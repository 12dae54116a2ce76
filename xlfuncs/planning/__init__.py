"""Items and their sales, and the stages that turn them into plans. A stage never changes its input."""
