# Back up to a USB disk with borg
# Whenever the disk labelled Backup is plugged in, and daily while it stays. It warns after two weeks without.

# First: lull secret set BORG_PASSPHRASE
jobs:
  - name: backup to USB
    command: borg create --progress --stats "${LULL_MOUNT:?}/borg::{hostname}-{now}" ~/Documents
    tool: borg
    env: { BORG_PASSPHRASE: '${secret:BORG_PASSPHRASE}' }
    on: { mounted: { label: Backup } }
    every: 1d
    needs: { mounted: { label: Backup }, battery: 30 }
    hooks:
      success:
        - borg prune --keep-daily 7 --keep-monthly 12 "${LULL_MOUNT:?}/borg"
        - borg compact "${LULL_MOUNT:?}/borg"
      finally: sync
    priority: low
    stall: 30m
    longRunning: true
    overdue: 14d
    tags: [backup]
