# Watch a page
# Tells you each time that a part of a page changes, such as when something is back in stock.

jobs:
  - name: back in stock
    watch:
      url: https://example.org/item
      select: '#stock'
      changes: true
      ignore: ['\d+ people are looking']
    every: 30m
    tags: [news]
