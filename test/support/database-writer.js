// Moves money between accounts until it is ended, so that their sum is always 0. It never waits for a lock.
import { DatabaseSync } from '@photostructure/sqlite';

const [file, pragmas, rows, pauseMs] = process.argv.slice(2);
const database = new DatabaseSync(file);
database.exec(`${pragmas}; PRAGMA synchronous = OFF;
  CREATE TABLE accounts (id INTEGER PRIMARY KEY, money, name, filler); CREATE INDEX names ON accounts (name);
  WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < ${rows})
  INSERT INTO accounts SELECT id, 0, hex(randomblob(12)), randomblob(500) FROM n`);
const change = database.prepare(
  'UPDATE accounts SET money = money + ?, name = hex(randomblob(12)) WHERE id = ?',
);
console.log('ready');
setInterval(() => {
  database.exec('BEGIN');
  for (let index = 0; index < 30; index++)
    change.run(index % 2 ? 1 : -1, 1 + Math.floor(Math.random() * rows));
  database.exec('COMMIT');
}, Number(pauseMs));
