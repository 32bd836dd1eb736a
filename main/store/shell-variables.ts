import type { JobData, ShellVariableTable } from '../engine/index.js';
import type { Database, Value } from './database.js';

/** The variables of the shells from which jobs were queued. Jobs that came together share one set, which goes with the last. */
export class ShellVariables implements ShellVariableTable {
  /** A listing asks for the same set again and again. */
  private last: { text: string; variables: Record<string, string> } | undefined;

  constructor(private readonly db: Database) {}

  get(job: number): Record<string, string> | undefined {
    const [text] = this.setOf(job).map(([, value]) => value);
    if (text === undefined) return undefined;
    if (text !== this.last?.text) this.last = { text, variables: JSON.parse(text) as Record<string, string> };
    return this.last.variables;
  }

  set(jobs: number[], variables: Record<string, string>): void {
    const id = this.db.run('INSERT INTO variable_sets VALUES (NULL, ?)', JSON.stringify(variables));
    for (const job of jobs) this.db.run('INSERT INTO job_variables VALUES (?, ?)', job, id);
  }

  remove(job: number): void {
    const [id] = this.db.column<number>(
      'DELETE FROM job_variables WHERE job = ? RETURNING variable_set AS value',
      job,
    );
    const isUnused = 'NOT EXISTS (SELECT 1 FROM job_variables WHERE variable_set = id)';
    if (id === undefined) return;
    // They may hold keys, so their pages are overwritten and not only freed.
    this.db.exec('PRAGMA secure_delete = ON');
    this.db.run(`DELETE FROM variable_sets WHERE id = ? AND ${isUnused}`, id);
    this.db.exec('PRAGMA secure_delete = OFF');
  }

  /** The rows that bring a job's variables back after a removal. */
  dataOf(job: number): JobData {
    const sets = this.setOf(job);
    return { variable_sets: sets, job_variables: sets.map(([id]): Value[] => [job, id]) };
  }

  private setOf(job: number): [id: number, value: string][] {
    return this.db.tuples(
      'SELECT id, value FROM variable_sets JOIN job_variables ON variable_set = id WHERE job = ?',
      job,
    );
  }
}
