"""The stages that turn a catalogue into a plan or an order list. ``pipeline.py`` lists them in their order."""
