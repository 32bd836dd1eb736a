import type { Json } from '../base/data.js';
import type { Edge, EdgeTable } from '../engine/index.js';
import type { Database, Value } from './database.js';
import type { Repeating } from './repeating.js';

interface EdgeRow {
  parent: number;
  child: number;
  ready: number;
  output: string | null;
  backlog: string | null;
}

const valuesOf = ({ ready, output, backlog }: Edge): Value[] => [
  ready ? 1 : 0,
  output === undefined ? null : JSON.stringify(output),
  backlog?.length ? JSON.stringify(backlog) : null,
];

export class Edges implements EdgeTable {
  constructor(
    private readonly db: Database,
    private readonly repeating: Repeating,
  ) {}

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

  hasRepeatingAncestor(child: number): boolean {
    return this.repeating.hasRepeatingParent(child);
  }

  setParents(child: number, edges: Edge[]): void {
    this.db.run('DELETE FROM edges WHERE child = ?', child);
    for (const [position, edge] of edges.entries()) {
      const values = [child, edge.parent, position, ...valuesOf(edge)];
      this.db.run('INSERT OR IGNORE INTO edges VALUES (?, ?, ?, ?, ?, ?)', ...values);
    }
    this.repeating.recheck(child);
  }

  update(edge: Edge): void {
    const values = [...valuesOf(edge), edge.child, edge.parent];
    this.db.run(
      'UPDATE edges SET ready = ?, output = ?, backlog = ? WHERE child = ? AND parent = ?',
      ...values,
    );
  }

  private select(condition: string, id: number): Edge[] {
    return this.db
      .all<EdgeRow>(`SELECT parent, child, ready, output, backlog FROM edges WHERE ${condition}`, id)
      .map((row) => ({
        parent: row.parent,
        child: row.child,
        ready: row.ready === 1,
        output: row.output === null ? undefined : (JSON.parse(row.output) as Json),
        backlog: row.backlog === null ? undefined : (JSON.parse(row.backlog) as Json[]),
      }));
  }
}
