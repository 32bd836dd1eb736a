# Back up to a USB disk with borg
# Daily, or as soon as the disk is plugged in after that. It warns after two weeks without.

# First: lull secret set BORG_PASSPHRASE
jobs:
  - name: backup to USB
    backup:
      from: ~/Documents
      to: /media/me/Backup/borg
      with: borg
      password: ${secret:BORG_PASSPHRASE}
      retain: { daily: 7, monthly: 12 }
    every: 1d
    needs: { battery: 30 }
    priority: low
    stall: 30m
    longRunning: true
    overdue: 14d
    tags: [backup]
