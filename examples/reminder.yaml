# A daily reminder
# At 22:00 by the clock on the wall, with Snooze.

jobs:
  - name: expenses
    remind: Log today's expenses
    at: '22:00'
    days: daily
