# Dump a database, then upload it
# Each night, or at the next chance. Dumps are dated, and kept for two weeks. A failed upload is retried without dumping again.

# First: mkdir ~/dumps; lull secret set UPLOAD_TOKEN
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
        # With these options a failed pg_dump fails the step, before any older dump is deleted.
        shell: [bash, -eu, -o, pipefail]
        command: |
          file=app-$(date +%F).sql.gz
          pg_dump app | gzip > dump.part
          mv dump.part "$file"
          ln -f "$file" latest.sql.gz
          find . -maxdepth 1 -name 'app-*.sql.gz' -mtime +13 -delete
      - name: upload
        after: [dump]
        upload:
          url: https://example.org/in
          file: ~/dumps/latest.sql.gz
          auth: { bearer: '${secret:UPLOAD_TOKEN}' }
