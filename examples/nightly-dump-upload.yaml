# Dump a database, then upload it
# Each night, or at the next chance. A failed upload is retried without dumping again.

# First: lull secret set UPLOAD_TOKEN
jobs:
  - name: nightly dump
    cron: '30 2 * * *'
    cwd: ~/dumps
    needs: { network: unmetered, storage: 2GB }
    retry: { times: 5 }
    overdue: 3d
    tags: [backup]
    steps:
      - name: dump
        command: [pg_dump, --file, db.sql, app]
      - name: upload
        after: [dump]
        upload:
          url: https://example.org/in
          file: ~/dumps/db.sql
          auth: { bearer: '${secret:UPLOAD_TOKEN}' }
