# Ask before pruning
# Once a month it asks, and prunes old restic backups only after a yes.

# First: lull secret set RESTIC_PASSWORD
jobs:
  - name: ask to prune
    remind: { text: Prune old backups?, choices: [Prune, Not now] }
    at: '10:00'
    days: first saturday
  - name: prune if asked
    after: ask to prune
    command: if grep -q '"Prune"' "$LULL_INPUT"; then restic forget --keep-monthly 12 --prune; fi
    tool: restic
    env:
      RESTIC_REPOSITORY: sftp:nas:/backups/laptop
      RESTIC_PASSWORD: ${secret:RESTIC_PASSWORD}
    needs: { power: ac, host: 'nas:22' }
    notify: failure
