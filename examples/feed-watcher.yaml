# Watch a feed
# Looks at an RSS, Atom or JSON feed every hour, and announces what is new.

jobs:
  - name: Node.js releases
    watch: https://nodejs.org/en/feed/releases.xml
    every: 1h
    tags: [news]
