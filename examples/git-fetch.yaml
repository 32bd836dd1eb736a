# Keep a git checkout fetched
# Every 30 minutes while online. It speaks up only when that fails.

jobs:
  - name: git fetch
    command: [git, fetch, --all, --prune]
    cwd: ~/code/project
    every: 30m
    needs: { network: any }
    timeout: 5m
    notify: failure
    tags: [code]
