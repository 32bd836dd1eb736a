# Back up with restic
# Every six hours, on mains power and never on a hotspot. It warns after two days without a backup.

# First: lull secret set RESTIC_PASSWORD
jobs:
  - name: backup
    command: restic backup ~/Documents
    env:
      RESTIC_REPOSITORY: sftp:nas:/backups/laptop
      RESTIC_PASSWORD: ${secret:RESTIC_PASSWORD}
    every: 6h
    flex: 1h
    needs: { power: ac, network: unmetered }
    retry: { times: 3, delay: 5m }
    longRunning: true
    overdue: 2d
    tags: [backup]
