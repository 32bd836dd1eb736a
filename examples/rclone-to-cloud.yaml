# Copy a folder to a cloud with rclone
# Each night between 01:00 and 06:00, on mains power and never on a hotspot. What is left goes on the next night.

# First make the remote "cloud" with: rclone config
jobs:
  - name: documents to cloud
    command: [rclone, copy, ~/Documents, 'cloud:Documents']
    tool: rclone
    every: 1d
    needs: { hours: '01:00-06:00', power: ac, network: unmetered, powerSaver: false }
    priority: low
    stall: 15m
    retry: { times: 3, delay: 5m }
    longRunning: true
    notify: failure
    overdue: 4d
    tags: [backup]
