import { DAY } from '../../main/base/units.js';

/** Far more than any play lasts, so that the times of the wrong clock cannot be taken for right ones. */
export const WRONG_BY = 800 * DAY;
const NEAR = 200 * DAY;

/** Each number and ISO time in a value, with its path. It looks into text that is JSON. */
function* numbersIn(value, path) {
  if (typeof value === 'number') yield [path, value];
  else if (typeof value === 'object' && value)
    for (const [key, inner] of Object.entries(value)) yield* numbersIn(inner, `${path}.${key}`);
  else if (/^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(value)) yield [path, Date.parse(value)];
  else if (/^([[{]|-?\d+$)/.test(value)) yield* numbersIn(JSON.parse(value), path);
}

/** Checks law 14: a wrong clock leaves nothing behind. It knows no table and no field, so it also finds new ones. */
export class ClockWatch {
  constructor(lull, check) {
    Object.assign(this, { lull, check, db: lull.machine.store.db, offset: 0 });
    lull.machine.settings.habits = true;
  }

  /** How far the history and the habits go back. Moments in the time that a set-back plays again, `overlap`, may merge. */
  beginnings(overlap = 0) {
    const now = this.lull.now.getTime();
    const count = (table) =>
      this.db
        .column(`SELECT at AS value FROM ${table}`)
        .filter((at) => !overlap || (now - at) % WRONG_BY > overlap).length;
    return {
      runs: this.db.column('SELECT id AS value FROM runs'),
      habits: count('habits'),
      marks: count('marks'),
    };
  }

  /** The latest habit and mark may give way to a new one of the same moment. */
  auditKept(before) {
    const { runs, ...counts } = this.beginnings();
    this.check(
      before.runs.every((id) => runs.includes(id)),
      'law 14: setting the clock has wiped runs',
    );
    for (const [table, count] of Object.entries(counts))
      this.check(count >= before[table] - 2, `law 14: setting the clock has wiped ${table}`);
  }

  /** No time of the wrong clock is stored, none that has moved by its jump the wrong way, and no length that counts it. */
  auditStore(wrongBy) {
    const now = this.lull.now.getTime();
    const suspects = [now + wrongBy, now - wrongBy, Math.abs(wrongBy)];
    for (const table of this.db.column("SELECT name AS value FROM sqlite_schema WHERE type = 'table'"))
      for (const row of this.db.all(`SELECT * FROM ${table}`))
        for (const [path, number] of numbersIn(row, row.key ? `${table}.${row.key}` : table))
          this.check(
            suspects.every((suspect) => Math.abs(number - suspect) > NEAR),
            `law 14: ${path} is still by the wrong clock`,
          );
  }
}
