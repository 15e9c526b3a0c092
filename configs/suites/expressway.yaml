format_version: 1
description: The paper's 12.5 km test drive, reported as its road-test table.
scenarios: expressway
seeds: 2
