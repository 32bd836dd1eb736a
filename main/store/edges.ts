import type { Json } from '../base/data.js';
import type { Edge } from '../engine/life/job.js';
import type { EdgeTable } from '../engine/ports.js';
import type { Database } from './database.js';

interface EdgeRow {
  parent: number;
  child: number;
  ready: number;
  output: string | null;
}

const outputOf = (edge: Edge): string | null =>
  edge.output === undefined ? null : JSON.stringify(edge.output);

export class Edges implements EdgeTable {
  constructor(private readonly db: Database) {}

  parents(child: number): Edge[] {
    return this.select('child = ? ORDER BY position', child);
  }

  children(parent: number): Edge[] {
    return this.select('parent = ? ORDER BY child', parent);
  }

  hasUnready(child: number): boolean {
    return (
      this.db.get('SELECT 1 FROM edges INDEXED BY edges_unready WHERE child = ? AND NOT ready', child) !==
      undefined
    );
  }

  setParents(child: number, edges: Edge[]): void {
    this.db.run('DELETE FROM edges WHERE child = ?', child);
    for (const [position, edge] of edges.entries()) {
      const values = [child, edge.parent, position, edge.ready ? 1 : 0, outputOf(edge)];
      this.db.run('INSERT OR IGNORE INTO edges VALUES (?, ?, ?, ?, ?)', ...values);
    }
  }

  update(edge: Edge): void {
    const values = [edge.ready ? 1 : 0, outputOf(edge), edge.child, edge.parent];
    this.db.run('UPDATE edges SET ready = ?, output = ? WHERE child = ? AND parent = ?', ...values);
  }

  private select(condition: string, id: number): Edge[] {
    return this.db
      .all<EdgeRow>(`SELECT parent, child, ready, output FROM edges WHERE ${condition}`, id)
      .map((row) => ({
        parent: row.parent,
        child: row.child,
        ready: row.ready === 1,
        output: row.output === null ? undefined : (JSON.parse(row.output) as Json),
      }));
  }
}
