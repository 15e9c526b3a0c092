format_version: 1
description: About 1,000 km with noisy perception, on the expressway and in the three towns of map=FOLDER.
scenarios: [town_drive, expressway]
own_road: expressway
settings:
  perception: noisy
seeds: 72
