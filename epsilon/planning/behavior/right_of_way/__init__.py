"""The rules of junctions and crossings, which the paper leaves out, as places at which the ego waits."""
