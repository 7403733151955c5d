"""The main loop, the coordinator and the islands that it directs."""
