# Back up to a NAS with restic
# Every six hours, on mains power and never on a hotspot. Once a week it also prunes and checks the repository.

# First: lull secret set RESTIC_PASSWORD
x-repository: &repository
  tool: restic
  env:
    RESTIC_REPOSITORY: sftp:nas:/backups/laptop
    RESTIC_PASSWORD: ${secret:RESTIC_PASSWORD}
  needs: { power: ac, network: unmetered, host: 'nas:22' }
  # A power cut, or a NAS that goes away, leaves a lock. This removes only those whose process has gone.
  hooks: { before: restic unlock }
  queue: restic
  priority: low
  stall: 30m
  retry: { times: 3, delay: 5m }
  longRunning: true
  tags: [backup]

jobs:
  - name: backup
    <<: *repository
    command: restic backup ~/Documents
    every: 6h
    flex: 1h
    overdue: 2d
  - name: prune and check
    <<: *repository
    steps:
      - { name: prune, command: restic forget --keep-daily 7 --keep-weekly 5 --keep-monthly 12 --prune }
      - { name: check, command: restic check --read-data-subset 5%, after: [prune] }
    every: 7d
    flex: 1d
    overdue: 21d
