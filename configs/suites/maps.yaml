format_version: 1
description: A free drive on each map of a folder, given as map=FOLDER.
scenarios: free_drive
seeds: 10
