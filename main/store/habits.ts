import type { HabitTable, Moment } from '../engine/index.js';
import type { Database } from './database.js';

const HELD_AT = 'coalesce((SELECT max(at) FROM habits WHERE at <= ?), 0)';

export const habitTable = (db: Database): HabitTable => ({
  add({ at, habit }) {
    db.run('DELETE FROM habits WHERE at >= ?', Math.round(at));
    db.run('INSERT INTO habits VALUES (?, ?)', Math.round(at), JSON.stringify(habit));
  },
  since: (time) =>
    db
      .all<{ at: number; habit: string }>(
        `SELECT at, habit FROM habits WHERE at >= ${HELD_AT} ORDER BY at`,
        time,
      )
      .map(({ at, habit }) => ({ at, habit: JSON.parse(habit) as Moment['habit'] })),
  beginsBefore: (time) => db.get('SELECT 1 FROM habits WHERE at < ? LIMIT 1', time) !== undefined,
  dropBefore: (time) => void db.run(`DELETE FROM habits WHERE at < ${HELD_AT}`, time),
  // Overwritten, and not only marked as free.
  clear: () => db.exec('PRAGMA secure_delete = ON; DELETE FROM habits; PRAGMA secure_delete = OFF'),
});
