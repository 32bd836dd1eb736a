# Ask, and note the answer
# Each evening it asks for a line of text, and appends that to a file.

jobs:
  - name: ask for expenses
    remind: { text: Log today's expenses, reply: true }
    at: '22:00'
    days: daily
  - name: note expenses
    after: ask for expenses
    command: '{ date +%F; cat "$LULL_INPUT"; } | paste -s - >> ~/expenses.log'
    notify: failure
