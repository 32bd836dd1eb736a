# Copy photos to a NAS
# Every hour with rsync, but only on the home Wi-Fi and while the NAS answers.

jobs:
  - name: photos to NAS
    command: [rsync, --archive, --partial, --progress, --stats, ~/Pictures/, 'nas:pictures/']
    tool: rsync
    every: 1h
    needs: { wifi: [Home], host: 'nas:22', battery: 30 }
    whenUnknown: wait
    priority: low
    stall: 15m
    notify: failure
    overdue: 7d
    tags: [backup]
