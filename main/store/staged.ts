import type { JobSpec, StagedTable } from '../engine/index.js';
import type { Database } from './database.js';

export const stagedTable = (db: Database): StagedTable => ({
  exists: () => db.get('SELECT 1 FROM staged_slices LIMIT 1') !== undefined,
  add: ({ specs, fromFile }) =>
    void db.run('INSERT INTO staged_slices VALUES (NULL, 0, ?, ?)', fromFile ? 1 : 0, JSON.stringify(specs)),
  promise: () => void db.run('UPDATE staged_slices SET promised = 1'),
  takePromised() {
    const [row] = db.all<{ from_file: number; specs: string }>(
      `DELETE FROM staged_slices WHERE promised AND number = (SELECT min(number) FROM staged_slices)
       RETURNING from_file, specs`,
    );
    return row && { specs: JSON.parse(row.specs) as JobSpec[], fromFile: row.from_file === 1 };
  },
  clear: () => void db.run('DELETE FROM staged_slices'),
});
