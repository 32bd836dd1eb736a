# Back up to a NAS with restic
# Every six hours, on mains power and never on a hotspot. Once a week it is proven to restore.

# First: lull secret set RESTIC_PASSWORD
jobs:
  - name: backup
    backup:
      from: [~/Documents, ~/Pictures]
      to: sftp:nas:/backups/laptop
      password: ${secret:RESTIC_PASSWORD}
      exclude: [caches, dependencies]
      retain: { daily: 7, weekly: 5, monthly: 12 }
      verify: 7d
    every: 6h
    flex: 1h
    needs: { power: ac, network: unmetered, host: 'nas:22' }
    priority: low
    stall: 30m
    retry: { times: 3, delay: 5m }
    longRunning: true
    overdue: 2d
    tags: [backup]
